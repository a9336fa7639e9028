// A recording that a release wrote must replay in every later one. These files are never made again.
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { readRecording } from "../../src/replay/file.js";
import { HASH, replay, withProbes } from "../replay/recording.js";

it.each([[1, 3681727216028180844n]])(
  "replays a recording of version %i with the instructions that it ran",
  async (version, hash) => {
    const recording = readFileSync(new URL(`version-${version}.wrec`, import.meta.url));
    const { module } = readRecording(recording, "the recording");
    const { report, notes } = replay(recording, await withProbes(HASH, module.bytes));
    expect(notes.filter((note) => !note.includes("caught a trap"))).toEqual([]);
    expect(report.rows[0].value).toBe(hash);
  },
);
