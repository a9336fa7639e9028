// Plays an editor's part of the Debug Adapter Protocol.
import { spawn } from "node:child_process";
import { DebugClient } from "@vscode/debugadapter-testsupport";
import { onTestFinished } from "vitest";
import { MAIN } from "../cli/whamm.js";

export async function editorOn(node = process.execPath, capabilities = {}) {
  const adapter = spawn(node, [MAIN, "dap"], { stdio: ["pipe", "pipe", "inherit"] });
  onTestFinished(() => adapter.kill());
  // The client can start only an executable without arguments.
  const client = new DebugClient(node, MAIN, "whamm");
  client.connect(adapter.stdout, adapter.stdin);
  const output = { stdout: "", stderr: "", console: "" };
  client.on("output", ({ body }) => (output[body.category] += body.output));
  await client.initializeRequest({
    adapterID: "whamm",
    linesStartAt1: true,
    columnsStartAt1: true,
    ...capabilities,
  });

  const ask = async (request, args) => (await client.send(request, { threadId: 1, ...args })).body;
  /** The body of the next `stopped` or `exited` event. */
  const next = () =>
    new Promise((resolve) =>
      ["stopped", "exited"].forEach((name) => client.once(name, ({ body }) => resolve(body))),
    );
  const go = async (request, args) => (await Promise.all([next(), ask(request, args)]))[0];
  const children = async ({ variablesReference }) => {
    const { variables } = await ask("variables", { variablesReference });
    return {
      ...Object.fromEntries(variables.map((each) => [each.name, each])),
      reference: variablesReference,
    };
  };
  return {
    client,
    ask,
    next,
    go,
    output,
    children,
    /** `requests` come between the launch and the start. */
    async launch(args, ...requests) {
      await Promise.all([new Promise((resolve) => client.once("initialized", resolve)), ask("launch", args)]);
      for (const request of requests) await ask(...request);
      return go("configurationDone");
    },
    top: async () => (await ask("stackTrace", { levels: 1 })).stackFrames[0],
    scope: async (title, frameId = 1) =>
      children((await ask("scopes", { frameId })).scopes.find(({ name }) => name === title)),
    value: async (expression) => (await ask("evaluate", { expression, frameId: 1 })).result,
  };
}
