// `memory.copy` between two memories that no single module can see.
import { OP, type Opcode } from "../opcodes/index.js";
import { Writer } from "../writer.js";
import {
  emit,
  emitConstant,
  emitTrapIf,
  funcType,
  open,
  type AddedFunction,
  type AddressKind,
} from "../emit.js";

/** One memory of a copy, whether kept or moved. */
export interface CopyEnd {
  readonly kind: AddressKind;
  /** Writes a load, store or fill of that memory. */
  readonly perform: (out: Writer, opcode: Opcode) => void;
}

const [TARGET, SOURCE, LENGTH] = [0, 1, 2];
const STRIDES = [
  [8, "i64.load", "i64.store"],
  [1, "i32.load8_u", "i32.store8"],
] as const;

export function copyFunction(target: CopyEnd, source: CopyEnd): AddedFunction {
  const lengthKind = target.kind === source.kind ? target.kind : "i32";
  const ends = [
    [TARGET, target],
    [SOURCE, source],
  ] as const;
  const out = new Writer().byte(0);

  const advance = (local: number, kind: AddressKind, step: number): void => {
    emit(out, "local.get", local);
    emitConstant(out, kind, step);
    emit(out, `${kind}.add`);
    emit(out, "local.set", local);
  };
  const lastAddress = (local: number, kind: AddressKind): void => {
    emit(out, "local.get", local);
    emit(out, "local.get", LENGTH);
    if (kind !== lengthKind) emit(out, "i64.extend_i32_u");
    emit(out, `${kind}.add`);
    emitConstant(out, kind, 1);
    emit(out, `${kind}.sub`);
  };

  // An empty copy still checks its addresses, exactly as an empty fill does.
  emit(out, "local.get", LENGTH);
  emit(out, `${lengthKind}.eqz`);
  open(out, "if");
  for (const [local, { kind, perform }] of ends) {
    emit(out, "local.get", local);
    emitConstant(out, "i32", 0);
    emitConstant(out, kind, 0);
    perform(out, OP["memory.fill"]);
  }
  emit(out, "return");
  emit(out, "end");

  // A copy that traps writes nothing, so try both last bytes first.
  for (const [local, { kind, perform }] of ends) {
    lastAddress(local, kind);
    emit(out, "local.get", local);
    emit(out, `${kind}.lt_u`);
    emitTrapIf(out, kind, () => perform(out, OP["i64.load"]));
    lastAddress(local, kind);
    perform(out, OP["i32.load8_u"]);
    emit(out, "drop");
  }

  for (const [stride, load, store] of STRIDES) {
    open(out, "loop");
    emit(out, "local.get", LENGTH);
    emitConstant(out, lengthKind, stride);
    emit(out, `${lengthKind}.ge_u`);
    open(out, "if");
    emit(out, "local.get", TARGET);
    emit(out, "local.get", SOURCE);
    source.perform(out, OP[load]);
    target.perform(out, OP[store]);
    for (const [local, { kind }] of ends) advance(local, kind, stride);
    advance(LENGTH, lengthKind, -stride);
    emit(out, "br", 1);
    emit(out, "end");
    emit(out, "end");
  }
  emit(out, "end");
  return { type: funcType([target.kind, source.kind, lengthKind]), body: out.finish() };
}
