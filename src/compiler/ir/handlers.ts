// Code that runs when an exception passes. The C API cannot build a `try_table`, so both kinds are copied from text.
import type { Ops } from "./assembler.js";
import { api, binaryen, storeWord, type Node } from "./binaryen.js";
import { nodeIn, slotsOf, typeOf } from "./children.js";
import type { IrModule } from "./module.js";

const MODELS = {
  exnref:
    "(throw_ref (block $caught (result exnref) (try_table (catch_all_ref $caught) (nop)) (unreachable)))",
  "legacy-exceptions": "(try $caught (do (nop)) (catch_all (rethrow $caught)))",
};

type Kind = keyof typeof MODELS;

/** A module has handlers of one kind only. */
const models = new WeakMap<IrModule, Node>();

function readModel(ir: IrModule, kind: Kind): Node {
  const parsed = binaryen.parseText(`(module (func ${MODELS[kind]}))`);
  const model = api.ExpressionCopy(api.FunctionGetBody(parsed.getFunctionByIndex(0)), ir.ptr);
  parsed.dispose();
  return model;
}

/** If `body` throws, runs `onThrow` and throws the same exception on. Otherwise `body` must leave by a branch. */
export function withHandler(ir: IrModule, kind: Kind, body: Ops, onThrow: Ops): Ops {
  const { asm } = ir;
  if (!models.has(ir)) models.set(ir, readModel(ir, kind));
  const root = api.ExpressionCopy(models.get(ir)!, ir.ptr);
  const [first, second] = slotsOf(root);
  if (kind === "exnref") {
    const caught = nodeIn(first);
    const tryTable = nodeIn(slotsOf(caught)[0]);
    storeWord(slotsOf(tryTable)[0], asm.sequence(body));
    storeWord(first, asm.sequence([caught, onThrow], typeOf(caught)));
  } else {
    storeWord(first, asm.sequence(body));
    storeWord(second, asm.sequence([onThrow, nodeIn(second)]));
  }
  return [root, asm.trap];
}
