// Where the hook goes in a page and in a worker's script, and what a policy gains.
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { expect, test } from "vitest";
import { withPrelude } from "../../src/attach/serve/injection.js";
import { pageWithHook } from "../../src/attach/serve/page-rewriter.js";
import { admittingHook } from "../../src/attach/serve/policy.js";

const HOOK = '<script src="h"></script>';
const CHANGES = { script: { src: "h" }, amendPolicy: (policy) => `${policy} +` };

test.each([
  ["", "@"],
  ["\ufefftext é", "\ufeff@text é"],
  [
    "\ufeff<!-- <head> -->\n<!DOCTYPE html>\n<html lang='a>b'><head><meta charset=utf-8>@<script>a<b</script>",
  ],
  ["<html>@<header>&amp; &unfinished"],
  ["<head>@</head><p unfinished"],
  [
    `<META content="a &#39;é&#39; &quot;&euro;" HTTP-EQUIV=Content-Security-Policy>&lt;`,
    `@<meta content="a 'é' &#34;&#8364; +" http-equiv="Content-Security-Policy">&lt;`,
  ],
  [`@<script>'<meta http-equiv=content-security-policy content=a>'</script><!-- <iframe srcdoc=a> -->`],
  [
    `<iframe srcdoc="<p>&eacute;é"></iframe>`,
    `@<iframe srcdoc="&#60;script src=&#34;h&#34;>&#60;/script>&#60;p>&#233;é"></iframe>`,
  ],
  [`<link rel=manifest href=m>`, `@<link rel="manifest" href="m" crossorigin="use-credentials">`],
])("the hook goes into %j, however it is cut", async (page, expected = page) => {
  const bytes = Buffer.from(page.replace("@", ""));
  for (const chunks of [[bytes], [...bytes].map((byte) => Buffer.of(byte))]) {
    const rewritten = await buffer(pageWithHook(Readable.from(chunks), CHANGES, { isXml: false }));
    expect(String(rewritten)).toBe(expected.replace("@", HOOK));
  }
});

test("a worker stays strict, keeps its lines, and gets the hook once", () => {
  const script = withPrelude('#!/bin/node\n/* a */ "use strict";\nrun()', "hook();");
  expect(script).toBe('"use strict";hook();///bin/node\n/* a */ "use strict";\nrun()');
  expect(withPrelude(script, "hook();")).toBe(script);
});

test.each([
  ["img-src 'none', style-src 'self'", "img-src 'none', style-src 'self'"],
  ["connect-src 'none'", "connect-src http://h/ ws://h/"],
  [
    "script-src 'unsafe-inline'; worker-src 'none'",
    "script-src 'unsafe-inline'; worker-src http://h/; script-src-elem 'unsafe-inline' http://h/",
  ],
  [
    "script-src-elem 'nonce-a' 'strict-dynamic'",
    "script-src-elem 'nonce-a' 'strict-dynamic' http://h/ 'hash'",
  ],
  ["trusted-types a", "trusted-types a ours"],
  ["img-src https://behind:1/a behind:10", "img-src https://behind:1/a behind:10 http://own:2/a"],
])("%s admits the hook", (policy, expected) => {
  const sources = { prefix: "http://h/", hash: "hash", trustedNames: ["ours"], hosts: ["behind:1", "own:2"] };
  expect(admittingHook(policy, sources)).toBe(expected);
});
