// Throwing and catching, on the frames of a stopped program.
import { funcTypeAt } from "../../wasm/module.js";
import { OP } from "../../wasm/opcodes/index.js";
import { outerOf, type Construct } from "../code/layout.js";
import type { Raw } from "../code/transfer.js";
import type { Frame, Thrown } from "./frame.js";

/** Where an exception leads: into a catch clause, or to a label. */
interface Landing {
  readonly construct: Construct;
  readonly clause?: number;
  readonly values: readonly Raw[];
}

/** The results of the innermost frame, if the handler's label is the function's. */
export type Delivery = { readonly results?: readonly Raw[] };

export class Exceptions {
  /** Those that the program has taken a reference to. That reference is the position, counted from 1. */
  referenced: Thrown[] = [];

  /** Undefined for a null reference. */
  thrownBy({ layout, index, operands, caught }: Frame): Thrown | undefined {
    const { module } = layout.code;
    const { opcode, values } = layout.code.instruction(index);
    if (opcode === OP.throw_ref) return this.referenced[(operands.at(-1) as number) - 1];
    if (opcode === OP.rethrow) return caught!.get(outerOf(layout.constructs[index], values[0]).opener);
    const count = funcTypeAt(module, module.tags[values[0]]).params.length;
    return { tag: values[0], payload: operands.slice(operands.length - count) };
  }

  private landingIn({ layout, index }: Frame, thrown: Thrown): Landing | undefined {
    const { code } = layout;
    for (let construct = layout.constructs[index]; construct.outer; construct = construct.outer!) {
      const { opcode, catches = [] } = code.instruction(construct.opener);
      const found = catches.find(({ tag }) => tag === undefined || tag === thrown.tag);
      if (found) {
        const values = found.tag === undefined ? [] : [...thrown.payload];
        if (found.kind & 1) values.push(this.referenced.push(thrown));
        return { construct: outerOf(construct.outer, found.label), values };
      }
      if (opcode !== OP.try || index > construct.dividers[0]) continue;
      for (const clause of construct.dividers) {
        const { opcode: kind, values } = code.instruction(clause);
        if (kind === OP.catch_all) return { construct, clause, values: [] };
        if (kind === OP.catch && values[0] === thrown.tag)
          return { construct, clause, values: thrown.payload };
        if (kind === OP.delegate) construct = outerOf(construct, values[0]);
      }
    }
    return undefined;
  }

  /** To a handler in the frames above `base`. If nothing there would catch it, the frames stay as they are. */
  deliver(frames: Frame[], base: number, thrown: Thrown): Delivery | undefined {
    for (let at = frames.length - 1; at >= base && !thrown.isTrap; at--) {
      const frame = frames[at];
      const landing = this.landingIn(frame, thrown);
      if (!landing) continue;
      const { construct, clause, values } = landing;
      frames.length = at + 1;
      if (!construct.outer) return { results: values };
      if (clause !== undefined) (frame.caught ??= new Map()).set(construct.opener, thrown);
      frame.operands = [...frame.operands.slice(0, construct.base.height), ...values];
      frame.index = 1 + (clause ?? (construct.isLoop ? construct.opener : construct.dividers.at(-1)!));
      return {};
    }
    return undefined;
  }
}
