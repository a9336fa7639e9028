// watr does not know legacy exception handling. Its instructions are assembled as marked stand-ins with the
// same immediates, and put right in the bytes.
import { readModule } from "./module.js";
import { OP } from "./opcodes/index.js";
import { scanCode, type Code } from "./scan.js";
import type { Sections } from "./sections.js";
import type { SExpression } from "./s-expression.js";
import { encode } from "./writer.js";

const MARK = 0x5eedfacecafe0000n;
const markOf = (name: string): SExpression => ["i64.const", String(MARK + BigInt(OP[name].code))];

export const usesLegacyExceptions = (text: string): boolean => /[\s(]try[\s)]/.test(text);

const isHeader = (node?: SExpression): boolean =>
  Array.isArray(node) ? /^(type|param|result)$/.test(String(node[0])) : node?.startsWith("$") === true;

/** A `delegate` counts its label from outside the construct, and its stand-in from inside. */
function standIn(name: string, immediate?: SExpression): SExpression[] {
  if (name === "catch_all") return [markOf(name), ["nop"]];
  const label =
    name === "delegate" && /^\d+$/.test(String(immediate)) ? String(Number(immediate) + 1) : immediate!;
  return [markOf(name), [name === "catch" ? "throw" : "br", label]];
}

function foldedTry(form: SExpression[]): SExpression {
  const parts = form.slice(1).flatMap((part): SExpression[] => {
    if (isHeader(part)) return [part];
    const [name, ...rest] = part as [string, ...SExpression[]];
    if (name === "do") return [markOf("try"), ...withStandIns(rest)];
    return [...standIn(name, name === "catch_all" ? undefined : rest.shift()), ...withStandIns(rest)];
  });
  return ["block", ...parts];
}

export function withStandIns(nodes: readonly SExpression[]): SExpression[] {
  const result: SExpression[] = [];
  for (let at = 0; at < nodes.length; at++) {
    const node = nodes[at];
    if (Array.isArray(node)) {
      if (node[0] === "rethrow") result.push(...standIn("rethrow", node[1]));
      else result.push(node[0] === "try" ? foldedTry(node) : [node[0], ...withStandIns(node.slice(1))]);
    } else if (node === "try") {
      result.push("block");
      while (isHeader(nodes[at + 1])) result.push(nodes[++at]);
      result.push(markOf(node));
    } else if (/^(catch|catch_all|rethrow|delegate)$/.test(node)) {
      result.push(
        ...standIn(node, node === "catch_all" ? undefined : nodes[++at]),
        ...(node === "delegate" ? ["end"] : []),
      );
    } else result.push(node);
  }
  return result;
}

function restoreBody(code: Code): Uint8Array {
  const { body, pcs } = code;
  const marked = (index: number): number | undefined => {
    const offset = index < code.length ? (code.instruction(index).wide ?? 0n) - MARK : -1n;
    return offset >= 0 && offset < 256 ? Number(offset) : undefined;
  };
  return encode((out) => {
    const copy = (index: number, from = 0): unknown =>
      out.bytes(body.subarray(pcs[index] + from, pcs[index + 1]));
    out.bytes(body.subarray(0, pcs[0]));
    for (let index = 0; index < code.length; index++) {
      const byte = marked(index);
      if (marked(index + 1) === OP.try.code) {
        out.byte(OP.try.code);
        copy(index++, 1);
      } else if (byte === OP.delegate.code) {
        out.byte(byte).unsigned(code.instruction(index + 1).values[0] - 1);
        index += 2;
      } else if (byte !== undefined) {
        out.byte(byte);
        copy(++index, 1);
      } else copy(index);
    }
  });
}

export function restoreStandIns(sections: Sections): void {
  const bodies = scanCode(readModule(sections.toBytes()), new Set()).map(restoreBody);
  sections.setEntries("code", bodies, (out, body) => out.sized(body));
}
