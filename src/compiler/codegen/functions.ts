// The code that belongs to no site: the script's functions, and probes such as `wasm:begin`.
import type { Event } from "../events/events.js";
import { entryOf } from "../../state/grouping.js";
import { leavesOf } from "../events/types.js";
import type { Ops } from "../ir/assembler.js";
import type { IrName } from "../ir/binaryen.js";
import type { IrFunction } from "../ir/module.js";
import { foldAlone, type World } from "../script/fold.js";
import { foldFunction } from "../script/optimise.js";
import type { Probe, Program } from "../script/program.js";
import { when, type ScriptFunction, type Statement } from "../script/tree.js";
import { emitGuarded, Emitter } from "./emitter.js";
import { irTypeOf } from "./scalars.js";
import type { Environment } from "./environment.js";

/** Each is generated when it is first called. */
export class ScriptFunctions {
  private readonly names = new Map<ScriptFunction, IrName>();
  private readonly undefined: [ScriptFunction, IrFunction][] = [];

  constructor(
    private readonly environment: Environment,
    private readonly world: World,
  ) {}

  nameOf(source: ScriptFunction): IrName {
    return entryOf(this.names, source, () => {
      const params = source.params.flatMap(({ cells }) => cells.map(({ type }) => irTypeOf(type)));
      const results = leavesOf(source.result).map(irTypeOf);
      const fn = this.environment.ir.addFunction(`whamm:${source.name}`, { params, results });
      this.undefined.push([source, fn]);
      return fn.name;
    });
  }

  /** Not at the call: a long chain of calls would nest as deeply here. */
  defineAll(): void {
    for (let next; (next = this.undefined.pop());) {
      const [source, fn] = next;
      const params = source.params.flatMap(({ cells }) => cells);
      const emitter = new Emitter(
        this.environment,
        { fn },
        new Map(params.map((cell, local) => [cell, local])),
      );
      const body = emitter.statements(foldFunction(this.world, source.body, params));
      fn.define([body, fn.results.length > 0 ? emitter.asm.trap : []]);
    }
  }
}

/** The body under its predicate, which whamm ignores on `wasm:report`. */
export function statementsOf({ event, body: { predicate, statements } }: Probe): readonly Statement[] {
  return predicate && event.package !== "report" ? [when(predicate, statements)] : statements;
}

export function emitProbesOn(
  event: Event["package"],
  { probes }: Program,
  environment: Environment,
  world: World,
  fn: IrFunction,
): Ops {
  return probes
    .filter((probe) => probe.event.package === event)
    .map((probe) => emitGuarded(environment, { fn }, foldAlone(world, statementsOf(probe))));
}
