// Inside data-quick, forms are sent without leaving the page, and buttons with data-key answer to one key.
import { watchKeys } from "./keys.js";
import { watchPointer } from "./pointer.js";
import { watchForms } from "./send.js";

watchForms();
watchKeys();
watchPointer();
