// What the bundlers' plugin puts ahead of an application. It is bundled into one script.
import { watchInstances } from "./index.js";

watchInstances();
