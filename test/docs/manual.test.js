// Holds the manual to the product: its commands, scripts, options, links and paths.
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { COMMANDS } from "../../src/cli/commands/index.js";
import { ROOT, workspace } from "../cli/whamm.js";
import { messages } from "../compiler/script/checking.js";
import { blocksOf, expectSession, PAGES, readPage } from "./pages.js";

const captures = (text, pattern) => [...text.matchAll(pattern)].map(([, capture]) => capture);
const exists = (...parts) => existsSync(join(ROOT, ...parts));

for (const page of PAGES) {
  const blocks = blocksOf(page, "console").filter(({ needsTools }) => !needsTools);
  if (blocks.length > 0)
    test(`the commands of ${page.path} print what it shows`, () => expectSession(page, blocks));
}

test("each script has no error or warning", () => {
  const scripts = PAGES.flatMap((page) => blocksOf(page, "mm"));
  expect(scripts.length).toBeGreaterThan(10);
  for (const { code } of scripts) expect.soft(messages(code), code).toEqual([]);
});

test("each command line has only options that its command knows", () => {
  const { whamm } = workspace();
  const help = new Map(COMMANDS.map(({ name }) => [name, whamm(`${name} --help`).stdout]));
  const code = PAGES.flatMap((page) => blocksOf(page, "sh").map((block) => block.code)).join("");
  const lines = captures(code, /\bwhamm (.*?)(?: -- | [#|&>]|$)/gm);
  expect(lines.length).toBeGreaterThan(10);
  for (const line of lines) {
    const known = captures(help.get(line.split(" ")[0]) ?? help.get("instr"), / (--?\w[\w-]*)/g);
    expect.soft(known, line).toEqual(expect.arrayContaining(captures(` ${line}`, / (--?\w[\w-]*)/g)));
  }
});

test("each command and built-in probe is listed", () => {
  const [commands, probes] = ["docs/commands.md", "docs/probes.md"].map((path) => readPage(path).prose);
  for (const { name } of COMMANDS) expect.soft(commands).toContain(`\`whamm ${name}`);
  for (const file of readdirSync(join(ROOT, "probes")))
    expect.soft(probes).toContain(`\`${file.replace(".mm", "")}\``);
});

/** As GitHub makes them. */
const anchorsOf = (path) =>
  captures(readPage(path).prose, /^#+ (.*)/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test("each link leads to a file, and to a heading in it", () => {
  const broken = PAGES.flatMap(({ path, prose }) =>
    captures(prose, /\]\((?!https?:)(.*?)\)/g)
      .filter((link) => {
        const [file, anchor] = link.split("#");
        const target = file ? join(dirname(path), file) : path;
        return !exists(target) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map((link) => `${path}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test("the README links to each page", () => {
  const { prose } = readPage("README.md");
  for (const { path } of PAGES.slice(1)) expect.soft(prose).toContain(`](${path})`);
});

test("each page that the code names exists", () => {
  const files = ["src", "test", "scripts", "bench", "probes", "examples"]
    .flatMap((folder) =>
      readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(folder, name)),
    )
    .filter((path) => statSync(join(ROOT, path)).isFile());
  const missing = files.flatMap((path) =>
    captures(readFileSync(join(ROOT, path), "latin1"), /\b(docs\/[\w-]+\.md)/g)
      .filter((page) => !exists(page))
      .map((page) => `${path}: ${page}`),
  );
  expect(missing).toEqual([]);
});

test.each(["docs/architecture.md", "CONTRIBUTING.md"])("each path that %s names exists", (page) => {
  const paths = captures(readPage(page).prose, /`([\w.-]+\/[\w./-]*)`/g);
  expect(paths.length).toBeGreaterThan(10);
  expect(paths.filter((path) => !exists(path) && !exists("src", path))).toEqual([]);
});

test("the picture of the layers has the linter's order", () => {
  const [{ code }] = readPage("docs/architecture.md").blocks;
  const rows = code.split("\n").map((row) => captures(row, /(\w+)(?:\/|\.ts)/g));
  const [layers] = captures(readFileSync(join(ROOT, "eslint.config.js"), "utf8"), /LAYERS =\s+"(.*)"/g);
  expect(rows.reverse().flat()).toEqual(layers.split(" "));
});
