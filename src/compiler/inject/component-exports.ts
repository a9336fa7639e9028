// The functions through which a component has the modules inside it report.
import { COMPONENT_EXPORT, moduleHeading } from "../../state/component.js";
import type { Environment } from "../codegen/environment.js";
import type { Ops } from "../ir/assembler.js";
import type { IrName, IrType } from "../ir/binaryen.js";
import { IR_TYPE } from "../ir/types.js";
import type { InComponent } from "../link/component-wasi.js";
import type { Lifecycle } from "./lifecycle.js";

export function componentExports(
  { ir, linker: { core }, stateImage }: Environment,
  { settle, customReport, muted }: Lifecycle,
  { name }: InComponent,
): [string, IrName][] {
  const { asm } = ir;
  const add = (exported: string, values: IrType[], body: Ops): [string, IrName] => [
    exported,
    ir.addFunction(exported, { params: values, results: values }).define([body, core("flush")]),
  ];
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
  return [
    add(COMPONENT_EXPORT.flush, [], []),
    add(COMPONENT_EXPORT.print, [IR_TYPE.i32], [muted.get, asm.op("i32.eqz"), asm.if(report), asm.get(0)]),
    add(COMPONENT_EXPORT.printJson, [], rows("report_json")),
  ];
}
