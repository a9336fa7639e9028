export * from "../../files/system-error.js";
