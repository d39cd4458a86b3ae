// Inside data-quick, forms are sent without leaving the page.
import { watchPointer } from "./pointer.js";
import { watchForms } from "./send.js";

watchForms();
watchPointer();
