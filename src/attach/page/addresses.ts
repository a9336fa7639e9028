// Where the hook of a page finds its session.

/** All of our own lies under this path. */
export const OWN_PATH = "/whamm/";
export const HOOK_PATH = `${OWN_PATH}hook.js`;
/** Takes a message. A request gets its reply, and a notice the number of resets. */
export const MESSAGE_PATH = `${OWN_PATH}message`;
/** Takes the address of a worker that is about to start, and whether it is a module. */
export const WORKER_PATH = `${OWN_PATH}worker`;

/** Comments, and then the directive, which holds only at the very start. */
const STRICT = /^(?:\s|\/\/.*|\/\*[^*]*\*+(?:[^*/][^*]*\*+)*\/)*(["'])use strict\1/;

/** Puts the hook ahead of a worker's script, on its first line, so that its source map still fits. */
export function workerWithHook(script: string, isModule: boolean, origin: string): string {
  const hook = JSON.stringify(origin + HOOK_PATH);
  const plain = script.replace(/^(\ufeff|\xef\xbb\xbf)/, "").replace(/^#!/, "//");
  if (isModule) return `import ${hook};${plain}`;
  return `${STRICT.test(plain.slice(0, 10_000)) ? '"use strict";' : ""}importScripts(${hook});${plain}`;
}
