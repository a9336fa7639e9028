import type { Event } from "../events/events.js";
import type { Application, Place } from "../events/place.js";
import type { Instruction } from "../../wasm/instruction.js";
import type { Code } from "../../wasm/scan.js";

/** A place as far as the bytes tell, which is all but the types on the stack. */
export class CodePlace implements Place {
  private decoded?: Instruction;

  constructor(
    readonly app: Application,
    readonly event: Event,
    readonly code: Code,
    readonly index: number,
  ) {}

  get instruction(): Instruction {
    return (this.decoded ??= this.code.instruction(this.index));
  }

  get operandTypes(): Place["operandTypes"] {
    return [];
  }

  get resultTypes(): Place["resultTypes"] {
    return [];
  }
}
