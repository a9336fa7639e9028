// Folds again only where the result may differ from one that is known.
import { EXTENT } from "../events/binding.js";
import type { Constant, Place } from "../events/place.js";
import type { ConstantFolder, Reading } from "../script/fold.js";

/** Folding goes the same way as long as it reads the same values, so the results form a tree of decisions. */
interface Decision<T> {
  reading?: Reading;
  next?: Map<Constant, Decision<T>>;
  result?: { readonly value: T; readonly extent: number };
}

/** Code that reads `pc` never folds alike. */
const MAX_RESULTS = 2000;

export class Memo<T> {
  private last?: Decision<T>["result"];
  private fid = -1;
  private root: Decision<T> = {};
  private results = 0;
  private hits = 0;

  constructor(
    private readonly constantFolderAt: (place: Place) => ConstantFolder,
    private readonly fold: (constantFolder: ConstantFolder) => T,
  ) {}

  private recall(place: Place): Decision<T>["result"] {
    let decision: Decision<T> | undefined = this.root;
    while (decision?.reading)
      decision = decision.next!.get(decision.reading.origin.value(place, decision.reading.n));
    if (decision?.result) this.hits++;
    return decision?.result;
  }

  private learn(place: Place): Decision<T>["result"] {
    const constantFolder = this.constantFolderAt(place);
    const result = { value: this.fold(constantFolder), extent: constantFolder.extent };
    // A `Map` takes 0 and -0 for the same.
    if (
      !constantFolder.isRepeatable ||
      constantFolder.readings.some(({ value }) => typeof value === "number")
    )
      return result;
    if (this.results === MAX_RESULTS) {
      if (this.hits < MAX_RESULTS) return result;
      [this.root, this.results, this.hits] = [{}, 0, 0];
    }
    let decision = this.root;
    for (const reading of constantFolder.readings) {
      decision.reading = reading;
      const next = (decision.next ??= new Map<Constant, Decision<T>>());
      if (!next.has(reading.value)) next.set(reading.value, {});
      decision = next.get(reading.value)!;
    }
    this.results++;
    return (decision.result = result);
  }

  at(place: Place): T {
    const { last } = this;
    if (
      last &&
      (last.extent < EXTENT.function || (last.extent === EXTENT.function && this.fid === place.code.fid))
    )
      return last.value;
    this.fid = place.code.fid;
    return (this.last = this.recall(place) ?? this.learn(place))!.value;
  }
}
