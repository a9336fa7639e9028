// Damages the DWARF of a stopped program in seeded ways. Commands may then complain, but must not throw or hang.
import { expect } from "vitest";
import { Symbols } from "../../src/debug/symbols.js";
import { scopesOf, childrenOf } from "../../src/debug/adapter/tree.js";
import { attempt } from "../../src/debug/adapter/errors.js";
import { randomOf } from "../compiler/fuzz/seeds.js";

/** The program's own part of a section comes early, ahead of its libraries'. */
const EARLY = 3000;

/** Gives the section's bytes, and a position in them. */
function pickPlace(sections, unit, random) {
  if (random(2)) {
    const { start } = unit.encoding;
    return [unit.bytes, start + random(unit.bytes.length - start)];
  }
  const { payload } = sections[random(sections.length)];
  return [payload, random(Math.min(payload.length, EARLY))];
}

/** In place. Gives the function that undoes it. */
function damage(sections, unit, random) {
  const undos = Array.from({ length: 1 + random(12) }, () => {
    const [bytes, at] = pickPlace(sections, unit, random);
    const part = bytes.subarray(at, at + [1, 1, 1, 2, 4, 9][random(6)]);
    const old = Uint8Array.from(part);
    // Bytes from close by make a reference or a tag that is sound, but wrong.
    const near = Math.max(0, at - random(60));
    if (random(2)) part.set(bytes.slice(near, near + part.length));
    else part.fill([0, 0x7f, 0x80, 0xff, part[0] + 1, random(256)][random(6)]);
    return () => part.set(old);
  });
  return () => undos.reverse().forEach((undo) => undo());
}

function expand(session, node, depth) {
  const children = depth > 0 ? attempt(() => childrenOf(session, node)).value : undefined;
  for (let at = 0; at < Math.min(children?.length ?? 0, 3); at++) expand(session, children.at(at), depth - 1);
}

/** Gives how many of the seeds changed an answer, and how many left them all. */
export function askWithDamage(send, commands, seeds) {
  const { session } = send;
  const { build, settings, symbols, selected } = session;
  const sections = build.app.module.custom.filter(({ name }) => name.startsWith(".debug_"));
  const { unit } = symbols.debugInfo.functionOf(selected.frame.layout.code.fid).entry;
  const ask = () =>
    ["bt full", "locals all", "globals", "list", ...commands].map((each) => send(each)).join();
  const [sound, counts] = [ask(), { changed: 0, same: 0 }];
  for (const seed of seeds) {
    const undo = damage(sections, unit, randomOf(seed));
    try {
      session.symbols = new Symbols(build, settings);
      counts[ask() === sound ? "same" : "changed"]++;
      for (const [, nodes] of scopesOf(session, session.selected))
        nodes.forEach((node) => expand(session, node, 3));
      expect(send("print pc")).toBe(
        `${symbols.code(selected.frame.layout.code.fid).pcs[selected.frame.index]}`,
      );
    } catch (cause) {
      throw new Error(`seed ${seed}`, { cause });
    } finally {
      undo();
    }
  }
  return counts;
}
