// A map that a probe declares for itself. The probe may call what fires it again, so each firing borrows its own.
import type { MapType } from "../../events/types.js";
import { MAP_SIZE } from "../../../state/abi.js";
import type { Name } from "../syntax.js";
import { cast, coreAction, coreValue, newVariable, set, u32, when } from "../tree.js";
import type { Expr, Field, Statement } from "../tree.js";
import type { Scope } from "./scope.js";

const word = (pointer: Expr, offset: number): Field => ({ kind: "field", type: "u32", pointer, offset });

/** The maps that are not in use form a list, linked through a word behind each. */
export function declareLocalMap(scope: Scope, name: Name, type: MapType): Statement[] {
  const [map] = scope.define(name, type, "local").cells;
  const [empty] = newVariable({ name: name.text, type, storage: "script" }).cells;
  const [spare] = newVariable({ name: "", type: "u32", storage: "script" }).cells;
  const create = [
    set(map, coreValue("mem_alloc", "u32", u32(MAP_SIZE + 4))),
    ...Array.from({ length: MAP_SIZE / 4 }, (_, at) => set(word(map, 4 * at), word(empty, 4 * at))),
  ];
  scope.prelude.push(when(cast(spare, "bool"), [set(map, spare), set(spare, word(map, MAP_SIZE))], create));
  scope.postlude.push(set(word(map, MAP_SIZE), spare), set(spare, map));
  return [coreAction("map_clear", map)];
}
