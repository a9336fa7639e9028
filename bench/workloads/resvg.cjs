// Draws and blurs many shapes: few calls, and much work on memory.
const { readFileSync } = require("node:fs");
const { initWasm, Resvg } = require("@resvg/resvg-wasm");
const { timed } = require("./timed.cjs");

const SIDE = 1200;
const circle = (_, at) =>
  `<circle cx="${(at * 37) % 100}" cy="${(at * 61) % 97}" r="${5 + (at % 9)}" fill="#${100 + at}" opacity="0.6"/>`;
const SVG = `<svg xmlns="http://www.w3.org/2000/svg" width="${SIDE}" height="${SIDE}" viewBox="0 0 100 100">
  <filter id="soft"><feGaussianBlur stdDeviation="0.5"/></filter>
  <g filter="url(#soft)">${Array.from({ length: 300 }, circle).join("")}</g></svg>`;

initWasm(readFileSync(require.resolve("@resvg/resvg-wasm/index_bg.wasm"))).then(() =>
  timed(() => new Resvg(SVG).render().asPng()),
);
