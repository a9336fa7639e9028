import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import ts from "typescript-eslint";

/** A layer imports only from those before it. */
const LAYERS =
  "diagnostics wasm state symbols files runtime report compiler cache host run replay attach debug operations plugin index cli";
const STAGES = "options events script ir link match codegen counters inject wei component";
const PIPELINE = "compilation pipeline stages stage-wrappers rewrite instrument monitor";
const IN_BROWSERS = ["diagnostics", "state", "host"];

const BINARYEN = { regex: "^#?binaryen", message: "Only compiler/ir imports Binaryen." };
const NODE = { regex: "^node:", message: "This folder runs in browsers." };

/** Matches an import of these folders or files from `depth` folders further down. */
function upward(names, depth) {
  const regex = `^${"\\.\\./".repeat(depth)}(${names.join("|")})(/|\\.js$)`;
  return { regex, message: "Imports run one way: see docs/architecture.md." };
}

const after = (order, name) => order.split(" ").slice(order.split(" ").indexOf(name) + 1);

function forbidding(patterns) {
  const dynamic = ({ regex, message }) => ({
    selector: `ImportExpression[source.value=/${regex.replaceAll("/", "\\x2f")}/]`,
    message,
  });
  return {
    "no-restricted-imports": ["error", { patterns }],
    "no-restricted-syntax": ["error", ...patterns.map(dynamic)],
  };
}

function importRules(layer, stage) {
  const folder = ["src", layer, ...(stage ? [stage] : [])];
  return [1, 2, 3, 4].map((depth) => ({
    files: [`${folder.join("/")}/${"*/".repeat(depth - 1)}*.{ts,tsx}`],
    // The entry of whamm-ts/host stands above the layers, as src/index.ts does.
    ignores: ["src/host/index.ts"],
    rules: forbidding([
      upward(after(LAYERS, layer), depth + folder.length - 2),
      ...(stage ? [upward(after(`${STAGES} ${PIPELINE}`, stage), depth)] : []),
      ...(stage === "ir" ? [] : [BINARYEN]),
      ...(IN_BROWSERS.includes(layer) ? [NODE] : []),
    ]),
  }));
}

export default defineConfig(
  { ignores: ["dist"] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    // File formats are recognised by their control bytes.
    rules: { "no-control-regex": "off" },
  },
  {
    files: ["src/**/*.{ts,tsx}"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  LAYERS.split(" ").flatMap((layer) => importRules(layer)),
  STAGES.split(" ").flatMap((stage) => importRules("compiler", stage)),
  { files: ["**/*.cjs"], rules: { "@typescript-eslint/no-require-imports": "off" } },
  // AssemblyScript has 64-bit literals.
  { files: ["src/runtime/**"], rules: { "no-loss-of-precision": "off" } },
);
