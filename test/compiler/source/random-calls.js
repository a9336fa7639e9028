// Random C programs that pass values of random types to functions, and print each number in them.
import { randomOf } from "../fuzz/seeds.js";

const FUNCTIONS = 12;
const INTEGERS = [8, 16, 32, 64].flatMap((bits) => [true, false].map((isSigned) => ({ bits, isSigned })));

/**
 * `values` are the expressions to compare, by the function that has them. A line `f3 p0.m1 = -7` gives one as it was
 * passed, and `f3 return.m0 = 2` as it was returned.
 */
export function randomCalls(seed) {
  const random = randomOf(seed);
  const pick = (choices) => choices[random(choices.length)];
  const definitions = [];

  /** A type has its declaration, its numbers with the way to each, and a random initialiser. */
  const number = (name, literal, suffix = "") => ({
    declare: (declared) => `${name} ${declared}${suffix}`,
    paths: [""],
    literal: () => `${literal()} + zero`,
  });
  const integer = (isField) => {
    const { bits, isSigned } = pick(INTEGERS);
    const width = isField ? 1 + random(bits) : bits;
    const draw = () =>
      (isSigned ? BigInt.asIntN : BigInt.asUintN)(width, BigInt(random(2 ** 32)) * 0x9e3779b9f3n);
    return number(
      `${isSigned ? "" : "u"}int${bits}_t`,
      () => `${draw()}${isSigned ? "ll" : "ull"}`,
      isField ? ` : ${width}` : "",
    );
  };
  const scalar = () =>
    pick([
      () => integer(false),
      () => integer(false),
      () => number(pick(["float", "double"]), () => `${random(2000) - 1000}.0`),
      () => number("enum level", () => pick(["LOW", "HIGH"])),
    ])();
  const array = (element, count = 1 + random(3)) => ({
    declare: (declared) => element.declare(`${declared}[${count}]`),
    paths: Array.from({ length: count }, (_, at) => element.paths.map((path) => `[${at}]${path}`)).flat(),
    literal: () => `{${Array.from({ length: count }, element.literal)}}`,
  });
  function structure(depth) {
    const kinds = [
      scalar,
      scalar,
      () => integer(true),
      () => array(scalar()),
      ...(depth > 0 ? [() => structure(depth - 1)] : []),
    ];
    const members = Array.from({ length: 1 + random(4) }, () => pick(kinds)());
    const name = `struct s${definitions.length}`;
    const body = members.map((each, at) => `${each.declare(`m${at}`)};`).join(" ");
    definitions.push(`${name} { ${body} }${random(4) ? "" : " __attribute__((packed))"};`);
    return {
      name,
      declare: (declared) => `${name} ${declared}`,
      paths: members.flatMap(({ paths }, at) => paths.map((path) => `.m${at}${path}`)),
      literal: () => `{${members.map(({ literal }) => literal())}}`,
    };
  }
  const pointer = (target) => ({
    declare: (declared) => target.declare(`*${declared}`),
    paths: target.paths.map((path) => path.replace(".", "->")),
    value: `&(${target.name})${target.literal()}`,
    isPointer: true,
  });
  const valued = (type) => ({ ...type, value: (type.name ? `(${type.name})` : "") + type.literal() });
  const value = () => valued(random(2) ? scalar() : structure(1));

  const [values, calls] = [new Map(), []];
  const show = (name, label, expression) => `  SHOW("${name} ${label}", ${expression});`;
  const functions = Array.from({ length: FUNCTIONS }, (_, at) => {
    const [name, result] = [`f${at}`, value()];
    const params = Array.from({ length: 1 + random(4) }, () => (random(4) ? value() : pointer(structure(1))));
    const passed = params.flatMap(({ paths }, n) => paths.map((path) => `p${n}${path}`));
    values.set(name, { passed, returned: result.paths.map((path) => `return${path}`) });
    calls.push(
      `  { ${result.declare("got")} = ${name}(${params.map((each) => each.value).join(", ")});`,
      ...result.paths.map((path) => show(name, `return${path}`, `got${path}`)),
      "  }",
    );
    return [
      `${random(2) ? "static " : ""}__attribute__((noinline)) ${result.declare(name)}(${params.map((each, n) => each.declare(`p${n}`)).join(", ")}) {`,
      ...passed.map((path) => show(name, path, path)),
      // The function's own copies change, which its exit must not see.
      ...params.flatMap(({ paths, isPointer }, n) =>
        isPointer ? [] : `  p${n}${paths[0]} += 1; sink = p${n}${paths[0]};`,
      ),
      `  return ${result.value};`,
      "}",
    ];
  });
  const text = [
    "#include <stdint.h>",
    "#include <stdio.h>",
    '#define SHOW(label, x) (x < 0 ? printf(label " = %lld\\n", (long long)(x)) : printf(label " = %llu\\n", (unsigned long long)(x)))',
    "volatile int zero, sink;",
    "enum level { LOW = -2, HIGH = 9 };",
    ...definitions,
    ...functions.flat(),
    "int main(void) {",
    "  setvbuf(stdout, 0, _IOLBF, 0);",
    ...calls,
    "}",
  ].join("\n");
  return { text, values };
}
