// Storage, report rows and start-up code for the variables of sites.
import { emitGuarded } from "../codegen/emitter.js";
import type { Address, Environment } from "../codegen/environment.js";
import { Trampoline } from "../events/trampolines.js";
import { givenName, publicName } from "../../symbols/function-names.js";
import { leavesOf } from "../events/types.js";
import type { Ops } from "../ir/assembler.js";
import type { IrFunction } from "../ir/module.js";
import { ROW_CONSTANT, ROW_SLOT } from "../../state/abi.js";
import { layoutOf } from "../../state/layout.js";
import type { Cell } from "../script/tree.js";
import type { Code } from "../../wasm/scan.js";
import type { Counters } from "../counters/counters.js";
import type { Firing } from "../counters/firing.js";

/** Engines limit the size of a function. */
const SITES_PER_STARTUP_FUNCTION = 1000;

export class SiteState {
  private readonly startups: { readonly fn: IrFunction; readonly sites: Ops[] }[] = [];

  constructor(
    private readonly environment: Environment,
    private readonly counters: Counters,
  ) {}

  addressOf({ plan, slots }: Firing, cell: Cell): Address {
    const { variable } = cell;
    const slot = slots![plan.siteVariables.findIndex((each) => each.variable === variable)];
    const within =
      variable.cells.length === 1
        ? 0
        : layoutOf(leavesOf(variable.type)).offsets[variable.cells.indexOf(cell)];
    return { base: this.environment.asm.i32(0), offset: slot + within };
  }

  private addStartup(firing: Firing): void {
    const { environment, startups } = this;
    if ((startups.at(-1)?.sites.length ?? Infinity) >= SITES_PER_STARTUP_FUNCTION) {
      startups.push({
        fn: environment.ir.addFunction("whamm:start-sites"),
        sites: [],
      });
    }
    const { fn, sites } = startups.at(-1)!;
    sites.push(
      emitGuarded(
        environment,
        { fn, siteAddress: (cell) => this.addressOf(firing, cell) },
        firing.action.startup,
      ),
    );
  }

  private rowAddress({ plan, slots, group, next }: Firing, at: number): number {
    const { kind, factors } = plan.siteVariables[at];
    if (kind === ROW_SLOT) return slots![at];
    if (kind === ROW_CONSTANT) return 0;
    const { counters } = this;
    if (!factors) return counters.counterOf(group!);
    return counters.derive([group!, next!.group!].map((each, at) => [counters.counterOf(each), factors[at]]));
  }

  /** A module that prints whamm's CSV by itself names functions as whamm does, by the name section alone. */
  private nameOf(code: Code): string {
    const { app, linker } = this.environment;
    if (code instanceof Trampoline) return publicName(app.module, code.side, code.name);
    const printsAsWhamm = linker.plan.printsReport && linker.plan.wasiModule === undefined;
    return (printsAsWhamm ? app.module.names.functions.get(code.fid) : givenName(app.module, code.fid)) ?? "";
  }

  /** `firings` are in the order of the report. */
  allocate(code: Code, firings: readonly Firing[]): void {
    const { stateImage, app } = this.environment;
    const isTrampoline = code instanceof Trampoline;
    stateImage.beginFunction(code.fid, this.nameOf(code));
    for (const firing of firings) {
      const { siteVariables, hasSlots } = firing.plan;
      if (hasSlots)
        firing.slots = siteVariables.map(({ variable, kind, initial }) =>
          kind === ROW_SLOT ? stateImage.slot(variable.type, initial) : 0,
        );
      for (let at = 0; at < siteVariables.length; at++) {
        const { column } = siteVariables[at];
        if (column === undefined) continue;
        const address = this.rowAddress(firing, at);
        const pc = code.pcs[firing.index];
        stateImage.row(column, pc, address, isTrampoline ? undefined : app.lines?.at(code.fid, pc));
      }
      if (firing.action.startup.length > 0) this.addStartup(firing);
    }
  }

  startup(): Ops {
    return this.startups.map(({ fn, sites }) => this.environment.asm.call(fn.define(sites)));
  }
}
