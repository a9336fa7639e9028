// Rust's v0 scheme, without the hashes of crates. Not covered: Punycode, and constants other than integers and `bool`.
import { Cursor, giveUp, LONGEST_NAME } from "./cursor.js";

const BASE62 = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
const INTEGERS: Partial<Record<string, string>> = {
  ...{ a: "i8", s: "i16", l: "i32", x: "i64", n: "i128", i: "isize" },
  ...{ h: "u8", t: "u16", m: "u32", y: "u64", o: "u128", j: "usize" },
};
const BASIC_TYPES: Partial<Record<string, string>> = {
  ...INTEGERS,
  ...{ b: "bool", c: "char", d: "f64", e: "str", f: "f32", p: "_", u: "()", v: "...", z: "!" },
};
const SPECIAL_NAMESPACES: Partial<Record<string, string>> = { C: "closure", S: "shim" };
const LETTERS = 26;

class RustParser extends Cursor {
  private boundLifetimes = 0;
  private expanded = 0;

  symbol(): string {
    const name = this.path(true);
    // The crate that instantiated a generic function.
    if (!this.done) this.path();
    return this.done ? name : giveUp();
  }

  private base62(): number {
    const digits = (this.match(/[\da-zA-Z]*_/y) ?? giveUp()).slice(0, -1);
    return digits ? [...digits].reduce((value, digit) => value * 62 + BASE62.indexOf(digit), 0) + 1 : 0;
  }

  private tagged(tag: string): number {
    return this.eat(tag) ? this.base62() + 1 : 0;
  }

  private identifier(): string {
    const length = this.decimal();
    this.eat("_");
    return this.take(length);
  }

  private backReference(read: () => string): string {
    const [start, target, end] = [this.at - 1, this.base62(), this.at];
    if (target >= start) giveUp();
    this.at = target;
    const text = read();
    this.expanded += text.length + this.at - target;
    if (text.length > LONGEST_NAME || this.expanded > 16 * LONGEST_NAME) giveUp();
    this.at = end;
    return text;
  }

  private path(isValue = false): string {
    const tag = this.take();
    if (tag === "M" || tag === "X") {
      // Where the `impl` stands is no part of its name.
      this.tagged("s");
      this.path();
    }
    switch (tag) {
      case "C":
        this.tagged("s");
        return this.identifier();
      case "M":
        return `<${this.type()}>`;
      case "X":
      case "Y":
        return `<${this.type()} as ${this.path()}>`;
      case "N": {
        const namespace = this.match(/[a-z]/iy) ?? giveUp();
        const [parent, index, name] = [this.path(isValue), this.tagged("s"), this.identifier()];
        if (namespace >= "a") return name ? `${parent}::${name}` : parent;
        return `${parent}::{${SPECIAL_NAMESPACES[namespace] ?? namespace}${name && `:${name}`}#${index}}`;
      }
      case "I":
        return `${this.path(isValue)}${isValue ? "::" : ""}<${this.list(() => this.argument()).join(", ")}>`;
      case "B":
        return this.backReference(() => this.path(isValue));
      default:
        return giveUp();
    }
  }

  private argument(): string {
    if (this.eat("L")) return this.lifetime(this.base62());
    return this.eat("K") ? this.constant() : this.type();
  }

  /** Index 1 is the lifetime bound last. */
  private lifetime(index: number): string {
    if (index === 0) return "'_";
    if (index > this.boundLifetimes) giveUp();
    return `'${BASE62[10 + this.boundLifetimes - index]}`;
  }

  private binder(read: () => string): string {
    const count = this.tagged("G");
    if ((this.boundLifetimes += count) > LETTERS) giveUp();
    const names = Array.from({ length: count }, (_, position) => this.lifetime(count - position));
    const text = read();
    this.boundLifetimes -= count;
    return count > 0 ? `for<${names.join(", ")}> ${text}` : text;
  }

  private constant(): string {
    const tag = this.take();
    if (tag === "B") return this.backReference(() => this.constant());
    if (tag === "p") return "_";
    const sign = this.eat("n") ? "-" : "";
    const value = BigInt(`0x0${(this.match(/[\da-f]*_/y) ?? giveUp()).slice(0, -1)}`);
    if (tag === "b" && value < 2n) return String(value === 1n);
    return INTEGERS[tag] ? `${sign}${value}` : giveUp();
  }

  private type(): string {
    const tag = this.take();
    switch (tag) {
      case "A":
        return `[${this.type()}; ${this.constant()}]`;
      case "S":
        return `[${this.type()}]`;
      case "T": {
        const types = this.list(() => this.type());
        return `(${types.join(", ")}${types.length === 1 ? "," : ""})`;
      }
      case "R":
      case "Q": {
        const index = this.eat("L") ? this.base62() : 0;
        return `&${index ? `${this.lifetime(index)} ` : ""}${tag === "Q" ? "mut " : ""}${this.type()}`;
      }
      case "P":
        return `*const ${this.type()}`;
      case "O":
        return `*mut ${this.type()}`;
      case "F":
        return this.binder(() => this.signature());
      case "D": {
        const traits = this.binder(() => this.list(() => this.trait()).join(" + "));
        this.expect("L");
        const index = this.base62();
        return `dyn ${traits}${index ? ` + ${this.lifetime(index)}` : ""}`;
      }
      case "B":
        return this.backReference(() => this.type());
    }
    if (BASIC_TYPES[tag]) return BASIC_TYPES[tag];
    this.at--;
    return this.path();
  }

  private signature(): string {
    const unsafe = this.eat("U") ? "unsafe " : "";
    const abi = this.eat("K")
      ? `extern "${this.eat("C") ? "C" : this.identifier().replaceAll("_", "-")}" `
      : "";
    const parameters = this.list(() => this.type()).join(", ");
    return `${unsafe}${abi}fn(${parameters})${this.eat("u") ? "" : ` -> ${this.type()}`}`;
  }

  private trait(): string {
    let text = this.path();
    while (this.eat("p")) {
      const opened = text.endsWith(">") ? `${text.slice(0, -1)}, ` : `${text}<`;
      text = `${opened}${this.identifier()} = ${this.type()}>`;
    }
    return text;
  }
}

export function demangleRustV0(symbol: string): string | undefined {
  return /^_R[A-Z]\w*$/.test(symbol) ? new RustParser(symbol.slice("_R".length)).symbol() : undefined;
}
