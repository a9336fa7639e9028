/** The file of a component's worker. This path holds from dist/cli, and so from the bundle too. */
export const COMPONENT_THREAD = new URL("../run/component/thread-main.js", import.meta.url);
