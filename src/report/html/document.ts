// The markup around a page's data. No text of a report is ever part of it: the script sets that as text.
import { stringifyChunked } from "@discoveryjs/json-ext";
import { script, style } from "#page";
import { DATA_ID, scriptText, type PageData } from "./page-data.js";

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

export function* pageOf(data: PageData): Iterable<string> {
  yield `${opening(POLICY)}<script id="${DATA_ID}" type="application/json">`;
  // In pieces, since the whole may be longer than a string can be.
  for (const piece of stringifyChunked(data)) yield scriptText(piece);
  yield `</script>\n${CLOSING}`;
}
