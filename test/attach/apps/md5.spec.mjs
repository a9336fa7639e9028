// With sha1.spec.mjs, a suite whose files Vitest runs apart.
import { md5 } from "hash-wasm";
import { expect, test } from "vitest";

test("md5", async () => expect(await md5("abc")).toBe("900150983cd24fb0d6963f7d28e17f72"));
