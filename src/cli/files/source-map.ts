import { findDebugInfo } from "../../symbols/find-debug-info.js";
import type { InputFile } from "./input-file.js";

export const readSourceMap = (app: InputFile): string | undefined => findDebugInfo(app).sourceMap;
