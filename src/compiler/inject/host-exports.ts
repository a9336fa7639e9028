// The functions through which a host reads and steers an instrumented module.
import { highBits, irTypeOf, normalise, toBits } from "../codegen/scalars.js";
import type { Environment } from "../codegen/environment.js";
import type { DiagnosticLog } from "../../diagnostics/diagnostic.js";
import { bitsOf } from "../events/types.js";
import type { Ops } from "../ir/assembler.js";
import type { IrName, IrType } from "../ir/binaryen.js";
import { IR_TYPE } from "../ir/types.js";
import type { MemoryContents } from "../link/output.js";
import { HEADER_ADDRESS } from "../../state/abi.js";
import { HOST_EXPORT } from "../../state/exports.js";
import { COMPONENT_EXPORT, moduleHeading } from "../../state/component.js";
import type { Program } from "../script/program.js";
import type { Counters } from "../counters/counters.js";
import type { InComponent } from "../link/component-wasi.js";
import type { Lifecycle } from "./lifecycle.js";
import { sha256 } from "../../wasm/digest.js";

const { i32 } = IR_TYPE;

export class HostExports {
  readonly functions = new Map<string, IrName>();

  constructor(private readonly environment: Environment) {}

  add(name: string, params: IrType[], results: IrType[], body: Ops): void {
    this.functions.set(name, this.environment.ir.addFunction(name, { params, results }).define(body));
  }

  /** `catchUp` runs ahead of the exports that show the variables. */
  addControls(lifecycle: Lifecycle, counters: Counters, catchUp: Ops): void {
    const { asm, app, linker, variables } = this.environment;
    const { hasCore } = linker.plan;
    const settle = [catchUp, asm.call(lifecycle.settle.name)];
    this.add(HOST_EXPORT.snapshot, [], [i32], [settle, asm.i32(HEADER_ADDRESS)]);
    this.add(
      HOST_EXPORT.reset,
      [],
      [],
      [settle, hasCore ? linker.core("reset") : [], counters.globals.reset(), variables.reset()],
    );
    this.add(HOST_EXPORT.attach, [], [], [lifecycle.muted.raise, lifecycle.enter()]);
    this.add(HOST_EXPORT.finish, [], [], [catchUp, asm.call(lifecycle.finish.name)]);
    const build = sha256(app.module.bytes).readBigInt64BE();
    this.add(HOST_EXPORT.build, [], [IR_TYPE.i64], asm.i64(build));
    if (linker.plan.jsonExports) {
      this.add(HOST_EXPORT.json, [], [i32], [settle, asm.i64(build), linker.core("make_json")]);
      this.add(HOST_EXPORT.jsonWord, [i32], [IR_TYPE.i64], [asm.get(0), linker.core("json_word")]);
    }
    if (lifecycle.customReport) {
      this.add(
        HOST_EXPORT.report,
        [],
        [],
        [catchUp, hasCore ? linker.core("go_offline") : [], asm.call(lifecycle.customReport.name)],
      );
    }
    if (hasCore) this.add(HOST_EXPORT.takeOutput, [], [i32], linker.core("take_output"));
  }

  addAccessors(
    { variables: all }: Program,
    lifecycle: Lifecycle,
    counters: Counters,
    log: DiagnosticLog,
  ): void {
    const { asm, app, variables } = this.environment;
    for (const { name, access, cells, span } of all) {
      if (!access) continue;
      const [cell] = cells;
      const { get, set } = variables.access(cell);
      const type = irTypeOf(cell.type);
      const offer = (verb: string, params: IrType[], results: IrType[], body: Ops): void => {
        const exported = `${verb}_${name}`;
        if (!app.module.exports.some((each) => each.name === exported))
          return this.add(exported, params, results, body);
        log.warn(
          `the application exports \`${exported}\` itself, so \`${name}\` has no such export`,
          "rename the variable",
          span,
        );
      };
      offer("get", [], [type], [counters.isDeferred(cell) ? asm.call(lifecycle.settle.name) : [], get]);
      if (access === "write") offer("set", [type], [], [asm.get(0), normalise(asm, cell.type), set!]);
    }
  }

  /** The functions through which a component has the modules inside it report. */
  addForComponent({ settle, customReport, muted }: Lifecycle, { name }: InComponent): void {
    const { asm, linker, stateImage } = this.environment;
    const { core } = linker;
    const rows = (printer: string): Ops => [
      asm.call(settle.name),
      asm.i32(name === undefined ? 0 : stateImage.string(name)),
      core(printer),
    ];
    const report = customReport
      ? [
          name === undefined ? [] : [asm.i32(stateImage.string(moduleHeading(name))), core("print_str")],
          asm.call(customReport.name),
        ]
      : [asm.get(0), rows("report_module"), asm.set(0)];
    this.add(COMPONENT_EXPORT.flush, [], [], core("flush"));
    this.add(
      COMPONENT_EXPORT.print,
      [i32],
      [i32],
      [muted.get, asm.unless(report), asm.get(0), core("flush")],
    );
    this.add(COMPONENT_EXPORT.printJson, [], [], [rows("report_json"), core("flush")]);
  }

  /** Without whamm_core there is no memory, so the function answers each word of the state image by itself. */
  private wordsOf({ segments }: MemoryContents): Map<number, Ops> {
    const { asm, variables } = this.environment;
    const constants = new Map<number, number>();
    for (const { address, bytes } of segments) {
      bytes.forEach((byte, at) => {
        const [word, shift] = [(address + at) & ~3, 8 * ((address + at) & 3)];
        if (byte !== 0) constants.set(word, (constants.get(word) ?? 0) | (byte << shift));
      });
    }
    const words = new Map<number, Ops>([...constants].map(([address, word]) => [address, asm.i32(word)]));
    for (const [cell, address] of variables.reported) {
      const bits = [variables.access(cell).get, toBits(asm, cell.type)];
      words.set(address, [bits, asm.op("i32.wrap")]);
      if (bitsOf(cell.type) === 64) words.set(address + 4, highBits(asm, bits));
    }
    return words;
  }

  addLoad(stateImage: MemoryContents): void {
    const { asm, linker } = this.environment;
    const answer = ([address, word]: [number, Ops]): Ops => [
      asm.get(0),
      asm.i32(address),
      asm.op("i32.eq"),
      asm.if([word, asm.return]),
    ];
    const body = linker.plan.hasCore
      ? [asm.get(0), asm.load(linker.coreMemory, "i32")]
      : [[...this.wordsOf(stateImage)].map(answer), asm.i32(0)];
    this.add(HOST_EXPORT.load, [i32], [i32], body);
  }
}
