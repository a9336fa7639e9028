/** This path holds from dist/replay and from the bundle in dist/cli. */
export const REPLAY_THREAD = new URL("../replay/thread-bundle.js", import.meta.url);
