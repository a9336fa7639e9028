// What a folder and a proxied server both need of `whamm serve`.
import type { Session } from "../session/session.js";
import type { TokenGuard } from "./token-guard.js";
import type { Injection } from "./injection.js";

export const isScriptType = (type: string): boolean => /(java|ecma)script/i.test(type);

export interface SiteContext {
  readonly guard: TokenGuard;
  readonly injection: Injection;
  /** It hears of each module that the site sends, and of each script, which may be the glue of one. */
  readonly session: Session;
}
