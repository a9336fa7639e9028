// Going back in a Go program. One call may have had several frames, so the calls of the present are known by their
// places on the goroutine's stack.
import { RegionStopFinder, type Regions } from "../history/stop-finders.js";
import type { Subject } from "../values/members.js";
import { goCallsOf, isResumingLoop, type Activation, type GoCall } from "./goroutines.js";

const keyOf = ({ frame, activation }: GoCall): string =>
  `${activation?.goroutine} ${activation?.height} ${frame.layout.code.fid}`;

export class GoroutineStopFinder extends RegionStopFinder {
  private readonly keys: ReadonlySet<string>;
  private readonly goroutine?: Activation["goroutine"];

  /** `calls` are those of the present that count. */
  constructor(
    private readonly subject: Subject,
    calls: readonly GoCall[],
    regions: Regions,
    isFirst: boolean,
  ) {
    const regionAt: Regions["regionAt"] = (frame, spot) =>
      isResumingLoop(subject.symbols, frame) ? undefined : regions.regionAt(frame, spot);
    super(subject.machine, new Map(), { ...regions, regionAt }, isFirst);
    this.keys = new Set(calls.filter(({ activation }) => activation).map(keyOf));
    this.goroutine = calls[0].activation?.goroutine;
  }

  /** The loop that resumes calls counts too, so that none is resumed unseen. */
  protected override get counted(): { depth: number; identity: number } {
    const { symbols } = this.subject;
    let entered: GoCall | undefined;
    for (const call of goCallsOf(this.subject, false)) {
      const { frame, activation } = call;
      if (this.keys.has(keyOf(call)) || isResumingLoop(symbols, frame)) {
        const { depth, activation: own } = entered ?? call;
        return { depth, identity: own?.height ?? -1 };
      }
      const isWorthEntering = activation?.goroutine === this.goroutine && this.regions.enters?.(frame);
      entered = isWorthEntering ? (entered ?? call) : undefined;
    }
    return { depth: 0, identity: -1 };
  }

  /** While the runtime is on another stack, the frames that count cannot be told from the others. */
  override get idleSince(): undefined {
    return undefined;
  }

  protected override mayEnterCountedCall(): boolean {
    return true;
  }
}
