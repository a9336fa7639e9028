export const PAGE_STYLE = `
:root {
  color-scheme: light dark;
  --text: #1d232b;
  --faint: #626c79;
  --paper: #fff;
  --rule: #dfe3e8;
  --bar: #ee8a3c;
  --mono: ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
@media (prefers-color-scheme: dark) {
  :root { --text: #e2e6eb; --faint: #a0aab6; --paper: #15191e; --rule: #323943; }
}
* { box-sizing: border-box; }
body { margin: 0; background: var(--paper); color: var(--text); font: 14px/1.4 system-ui, sans-serif; }
main { max-width: 1280px; margin: auto; padding: 8px 24px 48px; }
h1 { font-size: 22px; }
h2 { margin: 28px 0 8px; font-size: 15px; }
h1, h2 { overflow-wrap: anywhere; }
button { cursor: pointer; }
.note { margin: 6px 0 0; color: var(--faint); font-size: 13px; }
.more-tables { margin-top: 24px; }
.controls { display: flex; flex-wrap: wrap; gap: 8px; align-items: baseline; margin-bottom: 8px; }
.controls select { max-width: min(100%, 640px); }

.table { overflow-x: auto; }
table { border-collapse: collapse; font: 13px/1.4 var(--mono); }
th, td { padding: 2px 10px; border-bottom: 1px solid var(--rule); text-align: left; }
td { min-width: 10ch; overflow-wrap: anywhere; }
th { color: var(--faint); white-space: nowrap; }
th button { padding: 0; border: 0; background: none; color: inherit; font: inherit; }
th[aria-sort] { color: var(--text); }
th[aria-sort="ascending"] button::after { content: " ▲"; }
th[aria-sort="descending"] button::after { content: " ▼"; }
tbody tr:hover { background: rgb(128 128 128 / 0.1); }
.number { min-width: 0; text-align: right; white-space: nowrap; }
.bar-cell { width: 200px; min-width: 120px; }
.bar { height: 11px; border-radius: 2px; background: var(--bar); }

.figures { display: flex; flex-wrap: wrap; gap: 24px; margin: 0 0 10px; color: var(--faint); }
.figures strong { color: var(--text); font-size: 18px; }
.fraction { padding: 2px 6px; border-radius: 4px; color: var(--text); font-size: 12px; }
.low { --level: 235 60 60; }
.medium { --level: 235 185 20; }
.high { --level: 60 170 80; }
.low, .medium, .high { background: rgb(var(--level) / 0.22); }
.gauge { width: 100px; height: 11px; }
.filled { height: 100%; background: rgb(var(--level)); }
.link { padding: 0; border: 0; background: none; color: inherit; font: inherit; text-align: left; text-decoration: underline; }
.missed { color: light-dark(#b3261e, #ff9a92); }
.missed > * { display: block; }
summary { cursor: pointer; }

.flame-window { max-height: 520px; overflow-y: auto; }
.flame { position: relative; }
.frame {
  position: absolute;
  height: 19px;
  padding: 0;
  overflow: hidden;
  border: 0;
  box-shadow: inset -1px 0 var(--paper);
  color: #1d232b;
  font: 12px/19px var(--mono);
  text-align: left;
  text-indent: 4px;
  text-overflow: ellipsis;
  white-space: nowrap;
}
.sliver { color: transparent; }
.frame:hover { filter: brightness(1.1); }
.detail { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }

.listing { overflow: auto; overflow-anchor: none; border: 1px solid var(--rule); }
.sheet { width: max-content; min-width: 100%; font: 12px var(--mono); }
.line { display: flex; white-space: pre; }
.unreached { background: rgb(235 60 60 / 0.3); }
.unreached .count { font-weight: bold; }
.partial { background: rgb(245 205 30 / 0.4); }
.ways { width: 6ch; color: var(--faint); }
.partial .ways { color: var(--text); font-weight: bold; }
.count { width: var(--count-width); text-align: right; }
.label { width: 9ch; padding-right: 2ch; color: var(--faint); text-align: right; }
`;
