// The protocol buffer of pprof, gzipped.
import { createRequire } from "node:module";
import type { FunctionInput, LocationInput, MappingInput } from "pprof-format";
import { printable } from "../diagnostics/render.js";
import { entryOf } from "../state/grouping.js";
import type { Row } from "../state/row.js";
import type { Numeric } from "../state/values.js";
import type { SourceLine } from "../symbols/lines/index.js";
import { memoised } from "../symbols/memoised.js";
import { byModule, functionName, functionsByName, type FormatContext, type ModuleReport } from "./context.js";
import { asCount } from "./site-counts.js";
import { isStackMap, mapStacks, profileRows, refuseWithoutProfile } from "./stacks.js";

const LARGEST_VALUE = 2n ** 63n - 1n;
const UNITS = ["bytes", "nanoseconds"];

/** Only this format needs them, and every report would wait for them to load. */
const load = createRequire(import.meta.url);

class ProfileWriter {
  private readonly library: typeof import("pprof-format") = load("pprof-format");
  private readonly strings = new this.library.StringTable();
  private readonly mappings = new Map<string | undefined, MappingInput>();
  private readonly functions = new Map<string, FunctionInput>();
  private readonly locations = new Map<string, LocationInput>();
  private readonly samples = new Map<string, { locationId: number[]; value: bigint[]; module?: string }>();

  constructor(private readonly variables: readonly string[]) {}

  private text(text = ""): number {
    return this.strings.dedup(printable(text));
  }

  /** All is resolved, so pprof is not to look for the binary. */
  private mappingOf({ module, context }: ModuleReport): number {
    const { mappings } = this;
    const create = (): MappingInput => ({
      id: mappings.size + 1,
      filename: this.text(module ?? context.title),
      hasFunctions: true,
      hasFilenames: true,
      hasLineNumbers: true,
      hasInlineFrames: true,
    });
    return entryOf(mappings, module, create).id as number;
  }

  private location(mappingId: number, name: string, start?: Partial<SourceLine>, at = start): number {
    const { functions, locations } = this;
    const { id: functionId } = entryOf(functions, `${mappingId} ${at?.file} ${name}`, () => ({
      id: functions.size + 1,
      name: this.text(name),
      filename: this.text(at?.file),
      startLine: start?.file === at?.file ? start?.line : undefined,
    }));
    const create = (): LocationInput => ({
      id: locations.size + 1,
      mappingId,
      line: [{ functionId, line: at?.line }],
    });
    return entryOf(locations, `${functionId} ${at?.line}`, create).id as number;
  }

  private addSample(locationId: number[], variable: number, weight: Numeric, module?: string): void {
    const count = BigInt(asCount(weight));
    if (count === 0n) return;
    const { value } = entryOf(this.samples, locationId.join(), () => ({
      locationId,
      value: this.variables.map(() => 0n),
      module,
    }));
    value[variable] = value[variable] + count < LARGEST_VALUE ? value[variable] + count : LARGEST_VALUE;
  }

  add(report: ModuleReport, variable: number): void {
    const { module, rows, context } = report;
    const [mapping, declared] = [this.mappingOf(report), functionsByName(context)];
    const frameOf = memoised((name: string) => this.location(mapping, name, declared.get(name)?.[0]));
    for (const row of rows) {
      if (isStackMap(row)) {
        for (const stack of mapStacks(row, context.demangle))
          this.addSample(stack.frames.map(frameOf).reverse(), variable, stack.weight, module);
      } else if (row.value) {
        const name = functionName(row, context.demangle);
        const start = declared.get(name)?.[0];
        const location = this.location(mapping, name, start, row.file ? row : start);
        this.addSample([location], variable, row.value as Numeric, module);
      }
    }
  }

  /** `shown` is the variable that a viewer opens with. Without it, that is the last. */
  encode(shown?: string): Uint8Array {
    const unitOf = (name: string): string => UNITS.find((unit) => name.includes(unit)) ?? "count";
    return new this.library.Profile({
      sampleType: this.variables.map((name) => ({ type: this.text(name), unit: this.text(unitOf(name)) })),
      sample: [...this.samples.values()].map(({ module, ...sample }) => ({
        ...sample,
        label: module === undefined ? [] : [{ key: this.text("module"), str: this.text(module) }],
      })),
      mapping: [...this.mappings.values()],
      location: [...this.locations.values()],
      function: [...this.functions.values()],
      defaultSampleType: shown === undefined ? 0 : this.text(shown),
      stringTable: this.strings,
    }).encode();
  }
}

/** Each variable is a type of sample. */
export function formatPprof(rows: readonly Row[], context: FormatContext): Uint8Array {
  const variables = profileRows(rows);
  if (variables.size === 0) refuseWithoutProfile("pprof");
  const writer = new ProfileWriter([...variables.keys()]);
  [...variables.values()].forEach((own, variable) =>
    byModule(own, context).forEach((report) => writer.add(report, variable)),
  );
  const { gzipSync }: typeof import("node:zlib") = load("node:zlib");
  // A script that also keeps a map by line cares most about that one.
  const shown = [...variables.keys()].find((name) => rows.some((row) => row.name === `${name}_by_line`));
  return gzipSync(writer.encode(shown));
}
