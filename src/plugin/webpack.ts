// whamm-ts/webpack
import { plugin } from "./index.js";

const whamm = plugin.webpack;
// The second name is what `require` gives.
export { whamm as default, whamm as "module.exports" };
export type { PluginOptions } from "./options.js";
