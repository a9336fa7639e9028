export * from "../../files/input-file.js";
