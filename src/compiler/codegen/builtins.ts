// The built-in functions, but for those that act on a site.
import { fail } from "../../diagnostics/diagnostic.js";
import type { Builtin } from "../events/functions.js";
import { mainMemory } from "../events/place.js";
import { bitsOf, isSigned, type Scalar } from "../events/types.js";
import type { Ops, Memory } from "../ir/assembler.js";

import type { Call, Expr } from "../script/tree.js";
import type { Emitting } from "./environment.js";
import { kindOf } from "./scalars.js";
import { stackChild } from "./stacks.js";

const REINTERPRETED: Readonly<Record<string, string>> = {
  f32_bits: "i32",
  f64_bits: "i64",
  f32_from_bits: "f32",
  f64_from_bits: "f64",
};

export function constantArgument({ args, span }: Call, position: number, what: string): bigint | string {
  const arg = args[position];
  if (arg.kind !== "const")
    fail(`${what} must be known at match time`, "use a constant, or a variable that the event binds", span);
  return arg.value as bigint | string;
}

class BuiltinCall {
  constructor(
    private readonly emitter: Emitting,
    private readonly name: string,
    private readonly call: Call,
  ) {}

  private arg(position: number): Ops {
    return this.emitter.value(this.call.args[position]);
  }

  private memory(position: number): Memory {
    const id = Number(constantArgument(this.call, position, "a memory's id"));
    return this.emitter.environment.linker.memory(id, this.call.span);
  }

  private get appMemory(): Memory {
    const { app, linker } = this.emitter.environment;
    if (app.module.memories.length === 0)
      fail(`\`${this.name}\` needs the application's memory, and it has none`, undefined, this.call.span);
    return linker.memory(mainMemory(app.module));
  }

  /** An address beyond 32 bits becomes one that traps, and not a small one. */
  private address(address: Expr): Ops {
    const { emitter } = this;
    const { asm } = emitter;
    if (this.appMemory.wide) return emitter.value(address);
    if (address.kind === "cast" && address.value.type === "u32") return emitter.value(address.value);
    if (address.kind === "const" && BigInt(address.value as bigint) < 2n ** 32n)
      return asm.number("i32", address.value as bigint);
    const held = emitter.temporary("u64");
    const fits = [asm.get(held), asm.i64(2n ** 32n), asm.op("i64.lt_u")];
    return [emitter.value(address), asm.tee(held), asm.op("i32.wrap"), asm.i32(-1), fits, asm.select];
  }

  /** The compiler's own loads may have a second argument, which becomes the instruction's offset. */
  private access(verb: string, type: Scalar): Ops {
    const { asm } = this.emitter;
    const [address, bytes] = [this.address(this.call.args[0]), bitsOf(type) / 8];
    if (verb === "load") {
      const offset = this.call.args.length > 1 ? Number(constantArgument(this.call, 1, "an offset")) : 0;
      return [address, asm.load(this.appMemory, kindOf(type), offset, bytes, isSigned(type) && bytes < 4)];
    }
    return [address, this.arg(1), asm.store(this.appMemory, kindOf(type), 0, bytes)];
  }

  /** For instructions that want arguments in another order: the code that evaluates them, then what gives each. */
  private hold(...positions: number[]): Ops[] {
    const { asm } = this.emitter;
    const locals = positions.map(() => this.emitter.temporary("u32"));
    const evaluate = positions.map((position, at) => [this.arg(position), asm.set(locals[at])]);
    return [evaluate, ...locals.map((local) => asm.get(local))];
  }

  private readString(memory: Memory, pointer: Ops, length: Ops): Ops {
    const { core, coreMemory } = this.emitter.environment.linker;
    const buffer = [length, core("scratch")];
    return [
      this.emitter.asm.copy(coreMemory, buffer, memory, pointer, length),
      buffer,
      length,
      core("str_intern"),
    ];
  }

  private onStrings(): Ops {
    const { asm, environment } = this.emitter;
    const { core, coreMemory } = environment.linker;
    if (this.name === "strcmp" || this.name === "strcontains") {
      const [evaluate, pointer, length, text] = this.hold(0, 1, 2);
      const compare = this.name === "strcmp" ? asm.op("i32.eq") : core("str_contains");
      // A monitor for `--wei` has no application, and compares in its own memory.
      const memory = environment.linker.memory(mainMemory(environment.app.module));
      return [evaluate, this.readString(memory, pointer, length), text, compare];
    }
    const [evaluate, pointer, other] = this.hold(1, 2);
    if (this.name === "read_str") return [evaluate, this.readString(this.memory(0), pointer, other)];
    return [
      evaluate,
      asm.copy(this.memory(0), pointer, coreMemory, [other, core("str_addr")], [other, core("str_len")]),
    ];
  }

  emit(): Ops {
    const { emitter, name, call } = this;
    const { asm, environment, scope } = emitter;
    const [, verb, type] = /^(load|store)_(\w+)$/.exec(name) ?? [];
    if (verb) return this.access(verb, type as Scalar);
    if (name in REINTERPRETED) return [this.arg(0), asm.op(`${REINTERPRETED[name]}.reinterpret`)];
    switch (name) {
      case "is_null":
        return [this.arg(0), asm.isNull()];
      case "func_name":
        return [this.arg(0), environment.linker.core("function_name")];
      case "trap":
      case "exit":
        return [this.arg(0), environment.routine(name), asm.trap];
      case "cstr":
        return [this.address(call.args[0]), environment.routine(name)];
      case "mem_size":
        return [asm.memorySize(this.memory(0)), asm.op("i32.wrap")];
      case "memcpy": {
        const [evaluate, source, target, length] = this.hold(1, 3, 4);
        return [evaluate, asm.copy(this.memory(2), target, this.memory(0), source, length)];
      }
      case "write_str":
      case "read_str":
      case "strcmp":
      case "strcontains":
        return this.onStrings();
      case "page_size":
      case "active_data_start":
      case "active_data_len":
        return fail(
          "a memory's id must be known at match time",
          "use `APP_MEMID` or `memid(library)`",
          call.span,
        );
      case "drop_args":
        return [];
      default:
        return scope.perform!(
          name,
          call,
          call.args.map((arg) => (arg.type === "str" ? [] : emitter.value(arg))),
        );
    }
  }
}

export function callBuiltin(emitter: Emitting, { name, core }: Builtin, call: Call): Ops {
  if (name === "$stack_child") return stackChild(emitter, call);
  if (core) return [call.args.map((arg) => emitter.value(arg)), emitter.environment.linker.core(core)];
  return new BuiltinCall(emitter, name, call).emit();
}
