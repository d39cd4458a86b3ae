// The dispatcher's console.
import { watchPointer } from "../pointer.js";
import "../questions.js";
import { watchForms } from "../send.js";
import "../verdict.js";
import { watchCompletions } from "./completing.js";
import { watchKeys } from "./keys.js";
import { paneHost, watchPane } from "./pane.js";
import { watchPreview } from "./preview.js";
import { watchRows } from "./rows.js";

watchForms(paneHost);
watchPointer();
watchPane();
watchRows();
watchKeys();
watchCompletions();
watchPreview();
