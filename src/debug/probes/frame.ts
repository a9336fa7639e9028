// A frame of an instrumented function, as the frame of the original that it stands for.
import type { Layout } from "../code/layout.js";
import type { Raw } from "../code/transfer.js";
import type { Frame } from "../machine/frame.js";
import { localPositions, NOWHERE, operandPositions, type Origins } from "./origins.js";

/** An array whose items are those of another, to read and to write. It has a hole for each that is `NOWHERE`. */
function linkedArray(values: () => Raw[], positions: readonly number[]): Raw[] {
  const array: Raw[] = Array(positions.length);
  positions.forEach((position, at) => {
    if (position === NOWHERE) return;
    const set = (raw: Raw): unknown => (values()[position] = raw);
    Object.defineProperty(array, at, { enumerable: true, get: () => values()[position], set });
  });
  return array;
}

export class OriginalFrame implements Frame {
  readonly extent: number;
  readonly birth: number;
  private linkedLocals?: Raw[];

  constructor(
    readonly probed: Frame,
    readonly layout: Layout,
    readonly origins: Origins,
  ) {
    ({ extent: this.extent, birth: this.birth } = probed);
  }

  get index(): number {
    return this.origins.owners[this.probed.index];
  }

  /** Whether neither its instruction nor the probes of that have begun. */
  get isAtStart(): boolean {
    return this.origins.startingAt(this.probed.index) !== undefined;
  }

  get locals(): Raw[] {
    const { probed, layout } = this;
    return (this.linkedLocals ??= linkedArray(() => probed.locals, localPositions(layout, probed.layout)));
  }

  positionsAt(index: number): number[] {
    return operandPositions(this.layout, this.probed.layout, this.origins, index);
  }

  get operands(): Raw[] {
    const { probed, layout, index } = this;
    const positions = this.positionsAt(index);
    const isInCall = probed.operands.length < probed.layout.stacks[probed.index]!.height || !this.isAtStart;
    if (isInCall) positions.length = Math.min(positions.length, layout.kept[index]);
    // In the middle of a probe, the stack is the probe's.
    const isWhole = (positions.at(-1) ?? NOWHERE) === probed.operands.length - 1;
    return linkedArray(() => probed.operands, isWhole ? positions : positions.fill(NOWHERE));
  }
}
