// whamm-ts/vite
import { plugin } from "./index.js";

const whamm = plugin.vite;
// The second name is what `require` gives.
export { whamm as default, whamm as "module.exports" };
export type { PluginOptions } from "./options.js";
