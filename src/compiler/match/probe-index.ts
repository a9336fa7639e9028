// The probes of a program, by the events that they are on.
import { hasSites, isStructured } from "../events/events.js";
import type { Probe, Program } from "../script/program.js";
import type { Control } from "../../wasm/control.js";
import { OPCODES, type Opcode } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import { leavesMidBlock } from "./early-exits.js";
import { Selection } from "./selection.js";

export const byRank = (left: Probe, right: Probe): number => left.rank - right.rank;

const NO_PROBES: Probe[] = [];

export class ProbesByEvent {
  readonly byOpcode = Array<Probe[]>(OPCODES.length).fill(NO_PROBES);
  /** Those on `wasm:func`, `wasm:block` and `wasm:run`. */
  readonly others: Probe[] = [];

  constructor(probes: readonly Probe[]) {
    for (const probe of probes.toSorted(byRank)) {
      const { opcode } = probe.event;
      if (opcode && this.byOpcode[opcode.id] === NO_PROBES) this.byOpcode[opcode.id] = [];
      (opcode ? this.byOpcode[opcode.id] : this.others).push(probe);
    }
  }
}

export class ProbeIndex {
  readonly selection: Selection;
  readonly leavingMidBlock: readonly Probe[];
  /** Whether code may go where no plain instruction is next to it. */
  readonly needsAnchors: boolean;
  private readonly functionEvents: ReadonlySet<string>;
  private readonly replaceable: ReadonlySet<Opcode | undefined>;

  constructor(program: Program) {
    const probes = program.probes.filter(({ event }) => hasSites(event));
    const events = [...new Set(probes.map(({ event }) => event))];
    this.selection = new Selection(probes);
    this.leavingMidBlock = events.some((event) => event.package === "run")
      ? probes.filter(leavesMidBlock)
      : [];
    this.functionEvents = new Set(events.filter((event) => event.package === "func").map(({ name }) => name));
    this.replaceable = new Set(events.filter(({ mode }) => mode === "alt").map(({ opcode }) => opcode));
    this.needsAnchors = events.some(
      (event) => !event.opcode || isStructured(event) || /close|leave/.test(event.opcode.flow ?? ""),
    );
  }

  readonly isReplaceable = (opcode: Opcode): boolean =>
    this.replaceable.size > 0 && this.replaceable.has(opcode);

  /** Whether only a handler around the body can tell that an exception leaves the function. */
  readonly needsHandler = (code: Code, control: Control): boolean =>
    (control.throwsUnderHandler && this.hasFunctionEvent("exit")) ||
    (this.hasFunctionEvent("unwind") && code.contains(({ flow }) => flow === "call"));

  hasFunctionEvent(name: string): boolean {
    return this.functionEvents.has(name);
  }
}
