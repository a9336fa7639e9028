import type { Event } from "../events/events.js";
import type { Application } from "../events/place.js";
import { fromValType, type Type } from "../events/types.js";
import type { IrType } from "../ir/binaryen.js";
import type { FunctionTree } from "../ir/function-tree.js";
import { scriptType } from "../ir/types.js";
import type { Code } from "../../wasm/scan.js";
import { signatureOf } from "../../wasm/signature.js";
import type { ValType } from "../../wasm/types.js";
import { CodePlace } from "./code-place.js";

/** A place whose details are worked out only if a probe asks for them. */
export class TreePlace extends CodePlace {
  constructor(
    app: Application,
    event: Event,
    code: Code,
    index: number,
    private readonly tree: FunctionTree,
    readonly instructionCount?: number,
  ) {
    super(app, event, code, index);
  }

  /** The opcode tells most types. The IR tells the rest, and which kind of reference a value is. */
  private refine(
    listed: readonly (ValType | undefined)[],
    fromTree: () => readonly IrType[],
  ): (Type | undefined)[] {
    const actual = listed.some((type) => !type || type.kind === "ref") ? fromTree() : [];
    const isFunctionType = (index: number): boolean => this.code.module.types[index].form === "func";
    return listed.map((type, at) => {
      const known = actual.length < listed.length ? undefined : actual.at(at - listed.length);
      return known === undefined ? type && fromValType(type, isFunctionType) : scriptType(known);
    });
  }

  override get operandTypes(): (Type | undefined)[] {
    return this.refine(signatureOf(this.code, this.instruction).operands, () =>
      this.tree.inputTypes(this.index),
    );
  }

  override get resultTypes(): (Type | undefined)[] {
    return this.refine(signatureOf(this.code, this.instruction).results, () =>
      this.tree.outputTypes(this.index),
    );
  }
}
