// `exec` as the runner of `cargo test` and `go test`: each test binary is run as by `run`, in a process of its own.
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { deserialize, serialize } from "node:v8";
import { statOf } from "../files/input-file.js";
import { writing } from "../files/system-error.js";
import type { AttachedFindings } from "./attach/attachment.js";
import { compilerOptions } from "./inputs.js";
import type { Findings, OperationLog, ProbeOptions } from "./options.js";
import type { ProgramOptions } from "./program.js";
import { sumFindings, type Summed } from "./sums.js";

/** These lie in the session's folder. */
const [OPTIONS_FILE, RESULTS] = ["runner-options", "runner-results"];
const RUNNING = ".running";

export type RunnerOptions = ProbeOptions & { readonly record?: string };
export type RunnerResult = Summed & Pick<Findings, "diagnostics"> & { readonly recording?: string };

/** For the runners, which start in other folders. */
export function leaveOptions(session: string, options: RunnerOptions): void {
  const { only, cache, record, sourceRoots = [] } = options;
  const left: RunnerOptions = {
    ...(compilerOptions(options) as ProbeOptions),
    only,
    cache,
    record: record && resolve(record),
    sourceRoots: [...sourceRoots, "."].map((root) => resolve(root)),
  };
  writing(session, () => {
    mkdirSync(join(session, RESULTS));
    writeFileSync(join(session, OPTIONS_FILE), serialize(left));
  });
}

export const readOptions = (session: string): RunnerOptions =>
  deserialize(readFileSync(join(session, OPTIONS_FILE)));

/** Says that a binary has started, so that the session knows if its result never comes. Gives the way to send that. */
export function announceBinary(session: string, path: string): (result: RunnerResult) => void {
  const file = join(session, RESULTS, `${process.hrtime.bigint()}-${process.pid}`);
  writing(session, () => writeFileSync(file + RUNNING, basename(path)));
  return (result) =>
    writing(session, () => {
      writeFileSync(`${file}.draft`, serialize(result));
      renameSync(`${file}.draft`, `${file}.result`);
    });
}

export interface TestResults {
  readonly results: RunnerResult[];
  /** The names of the binaries that have sent none. */
  readonly lost: string[];
}

export function collectResults(session: string): TestResults {
  const folder = join(session, RESULTS);
  const names = new Set(existsSync(folder) ? readdirSync(folder).sort() : []);
  const found: TestResults = { results: [], lost: [] };
  for (const name of [...names].filter((each) => each.endsWith(RUNNING))) {
    const result = name.replace(RUNNING, ".result");
    if (names.has(result)) found.results.push(deserialize(readFileSync(join(folder, result))));
    else found.lost.push(readFileSync(join(folder, name), "utf8"));
  }
  return found;
}

/** Adds the reports of the test binaries to that of the command's Node processes. */
export async function withTests(
  findings: AttachedFindings,
  { results }: TestResults,
  log: OperationLog,
): Promise<AttachedFindings> {
  if (results.length === 0) return findings;
  // Each runner has shown its own.
  log.all.push(...results.flatMap(({ diagnostics }) => diagnostics));
  const recorded = results.flatMap(({ recording: path }) => {
    const size = path && statOf(path)?.size;
    return size ? [{ path, size }] : [];
  });
  const total = await sumFindings([findings, ...results], log);
  if (!total.hasReport && recorded.length === 0)
    log.warn("no test binary was given probes, so there is no report");
  return { ...findings, ...total, recordings: [...findings.recordings, ...recorded] };
}

/** A test has the variables and the working folder that it would have natively. Go's own runner grants all files. */
export function grantsOf(toolchain: string): Pick<ProgramOptions, "env" | "dirs"> {
  const here = process.cwd();
  const env = { ...process.env, PWD: here } as Record<string, string>;
  return { env, dirs: toolchain === "go" ? { "/": "/" } : { ".": here, [here]: here, [tmpdir()]: tmpdir() } };
}
