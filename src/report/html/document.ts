// The markup around a page's data. No text of a report is ever part of it: the script sets that as text.
import { script, style } from "#page";
import { DATA_ID, scriptJson, type PageData } from "./page-data.js";

const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

const opening = (policy: string): string => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="generator" content="whamm-ts">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>whamm report</title>
<style>${style}</style>
<body>
<noscript>This report needs JavaScript.</noscript>
`;

const CLOSING = `<script>${script}</script>\n</html>\n`;

/** A page without data asks its server for them. */
export const LIVE_PAGE = opening(`${POLICY}; connect-src 'self'`) + CLOSING;

const isCompound = (value: unknown): boolean => typeof value === "object" && value !== null;

/** In pieces, since the whole may be longer than a string can be. */
function* jsonPieces(value: unknown): Iterable<string> {
  const isList = Array.isArray(value);
  if (isList ? value.length < 100 && !value.some(isCompound) : !isCompound(value))
    return yield scriptJson(value);
  yield isList ? "[" : "{";
  let separator = "";
  for (const [key, item] of isList ? value.entries() : Object.entries(value as object)) {
    if (item === undefined) continue;
    yield isList ? separator : `${separator}"${key}":`;
    yield* jsonPieces(item);
    separator = ",";
  }
  yield isList ? "]" : "}";
}

export function* pageOf(data: PageData): Iterable<string> {
  yield `${opening(POLICY)}<script id="${DATA_ID}" type="application/json">`;
  yield* jsonPieces(data);
  yield `</script>\n${CLOSING}`;
}
