// What a folder and a proxied server both need of `whamm serve`.
import type { OriginHints } from "../protocol.js";
import type { TokenGuard } from "./token-guard.js";
import type { Injection } from "./injection.js";

export const isScriptType = (type: string): boolean => /(java|ecma)script/i.test(type);

export interface SiteContext {
  readonly guard: TokenGuard;
  readonly injection: Injection;
  /** Called with each module that the site sends. */
  onModule(bytes: Uint8Array, originHints: OriginHints): void;
  /** Called with each script that the site sends, since one may be the glue of a module. */
  onScript(bytes: Uint8Array, url: string): void;
  /** Called for a page or a worker's script that cannot be decompressed, and so gets no hook. */
  onUnknownEncoding(): void;
}
