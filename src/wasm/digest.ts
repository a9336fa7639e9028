/** The SHA-256 of the parts, one after another. */
export function sha256(...parts: (Uint8Array | string)[]): Buffer {
  // An `import` would set up all of Web Crypto too, at every start.
  const hash = process.getBuiltinModule("node:crypto").createHash("sha256");
  for (const part of parts) hash.update(part);
  return hash.digest();
}
