// whamm-ts/esbuild
import { plugin } from "./index.js";

const whamm = plugin.esbuild;
// The second name is what `require` gives.
export { whamm as default, whamm as "module.exports" };
export type { PluginOptions } from "./options.js";
