/** The page's style sheet. A test has Biome lint it. */
export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f5f6f8; --card: #fff; --line: #e2e5ea; --text: #1a1f29; --quiet: #5b6474; --hover: #f2f4f8;
  --accent: #2459d6; --accent-wash: #e9f0ff; --rows: #9db7f0;
  --bad: #b3261e; --bad-wash: #fde8e6; --warn: #94500a; --warn-wash: #fdf0dc; --good: #17694a; --good-wash: #e1f4ec;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0f1218; --card: #181c24; --line: #2a303c; --text: #e7eaf0; --quiet: #9aa4b5; --hover: #1f2530;
    --accent: #82aaff; --accent-wash: #1e2c4a; --rows: #43598c;
    --bad: #ff9a91; --bad-wash: #3d1d1b; --warn: #f2b866; --warn-wash: #382a14; --good: #73d6ac; --good-wash: #153228;
  }
}
* { box-sizing: border-box; }
body {
  max-width: 1240px; margin: 0 auto; padding: 32px 24px 48px; background: var(--page); color: var(--text);
  font: 14px/1.45 system-ui, "Segoe UI", Roboto, "Noto Sans", sans-serif; overflow-wrap: anywhere;
}
h1, h2, h3, p, ul, dl, dd { margin: 0; padding: 0; }
ul { list-style: none; }
h1 { font-size: 28px; line-height: 1.2; letter-spacing: -0.02em; }
h2 { font-size: 15px; }
code { padding: 1px 6px; border-radius: 5px; background: var(--accent-wash); font: 12px ui-monospace, monospace; }
button, input, select { color: inherit; font: inherit; }
button { padding: 0; border: 0; background: none; text-align: left; cursor: pointer; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px; border-radius: 6px; }
main { display: grid; grid-template-columns: minmax(0, 1fr); gap: 16px; }
footer { margin-top: 20px; color: var(--quiet); font-size: 12px; text-align: center; }
.quiet, dt { color: var(--quiet); }
.card { min-width: 0; border: 1px solid var(--line); border-radius: 12px; background: var(--card); }
.padded { padding: 16px 20px; }
.heading { display: flex; flex-wrap: wrap; align-items: baseline; justify-content: space-between; gap: 4px 12px; margin-bottom: 10px; }
.badge { padding: 1px 9px; border-radius: 99px; background: var(--accent-wash); color: var(--accent); font-size: 12px; font-weight: 600; white-space: nowrap; }
.lost .badge { background: var(--bad-wash); color: var(--bad); }
.redo .badge { background: var(--warn-wash); color: var(--warn); }
.harmless .badge { background: var(--good-wash); color: var(--good); }

header { display: flex; flex-wrap: wrap; align-items: end; justify-content: space-between; gap: 16px 40px; margin-bottom: 22px; }
.brand { margin-bottom: 4px; color: var(--accent); font-size: 12px; font-weight: 650; letter-spacing: 0.06em; text-transform: uppercase; }
.facts { display: flex; flex-wrap: wrap; gap: 8px 32px; }
.facts dt { font-size: 12px; }

.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(130px, 1fr)); gap: 12px; }
.tile { display: block; padding: 12px 18px; color: inherit; text-decoration: none; }
.tile b { display: block; font-size: 23px; font-weight: 650; letter-spacing: -0.02em; }
a.tile:hover, button.tile:hover { border-color: var(--accent); }
.tile.lost b { color: var(--bad); }
.tile.redo b { color: var(--warn); }

.charts { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(380px, 100%), 1fr)); gap: 16px; }
.chart { width: 100%; border-spacing: 0; table-layout: fixed; }
.chart th { width: 34%; padding: 2px 12px 2px 0; font-weight: 400; text-align: left; }
.chart svg { display: block; width: 100%; height: 10px; border-radius: 3px; background: var(--hover); }
.chart .amount { width: 84px; color: var(--quiet); font-variant-numeric: tabular-nums; text-align: right; }
.chart button { display: block; max-width: 100%; }
.chart button:hover { color: var(--accent); }
.of-files { fill: var(--accent); }
.of-rows { fill: var(--rows); }
.legend { color: var(--quiet); font-size: 12px; }
.legend svg { width: 9px; height: 9px; margin: 0 5px 0 10px; }

.browser { display: grid; grid-template-columns: 280px minmax(0, 1fr); height: 590px; overflow: hidden; }
.browser nav { padding: 16px 10px; overflow: auto; border-right: 1px solid var(--line); }
.browser nav h2 { margin: 2px 10px 10px; }
.branch { padding-left: 14px; }
.node { display: flex; min-width: 170px; }
.toggle, .leaf { flex: none; width: 22px; color: var(--quiet); text-align: center; }
.toggle::before, summary::before {
  content: ""; display: inline-block; flex: none; width: 6px; height: 6px; margin: 2px; border: solid var(--quiet);
  border-width: 0 1.5px 1.5px 0; transform: rotate(-45deg);
}
.toggle[aria-expanded="true"]::before, [open] > summary::before { transform: rotate(45deg); }
.folder { display: flex; flex: 1; align-items: center; gap: 8px; min-width: 0; padding: 4px 8px; border-radius: 7px; }
.folder:hover { background: var(--hover); }
.folder[aria-current] { background: var(--accent-wash); color: var(--accent); font-weight: 600; }
.icon { flex: none; width: 16px; height: 16px; fill: none; stroke: var(--accent); stroke-width: 1.3; stroke-linecap: round; stroke-linejoin: round; }
.tally { margin-left: auto; color: var(--quiet); font-size: 12px; font-variant-numeric: tabular-nums; white-space: nowrap; }
.cut, .what > *, .type { overflow: hidden; text-overflow: ellipsis; white-space: pre; }

.results { position: relative; display: flex; flex-direction: column; min-height: 0; }
.tools { display: flex; flex-wrap: wrap; align-items: center; gap: 10px; padding: 12px 16px; }
.tools input, .tools select { height: 34px; padding: 0 10px; border: 1px solid var(--line); border-radius: 8px; background: var(--page); }
.tools input { flex: 1; min-width: 160px; }
.tools select { max-width: 210px; }
#count { min-width: 90px; color: var(--quiet); font-variant-numeric: tabular-nums; text-align: right; }
.columns, .row { display: grid; grid-template-columns: minmax(0, 1fr) 130px 128px 80px; align-items: center; gap: 12px; padding: 0 16px; border-bottom: 1px solid var(--line); }
.columns { flex: none; height: 30px; overflow: hidden; color: var(--quiet); font-size: 12px; font-weight: 600; scrollbar-gutter: stable; }
.columns [data-order] { color: var(--accent); }
[data-order="ascending"]::after { content: " ↑"; }
[data-order="descending"]::after { content: " ↓"; }
#list { flex: 1; overflow-y: auto; overflow-anchor: none; scrollbar-gutter: stable; }
#extent { overflow: clip; }
.row { height: 52px; cursor: default; }
.row:hover { background: var(--hover); }
.row[aria-selected="true"] { background: var(--accent-wash); }
.name { font-weight: 550; }
.unnamed { font-style: italic; font-weight: 400; }
.below { color: var(--quiet); font-size: 12px; white-space-collapse: preserve; }
.type, .date, .size { color: var(--quiet); font-variant-numeric: tabular-nums; }
.size { text-align: right; }
#chosen { flex: none; height: 84px; padding: 10px 16px; overflow: auto; border-top: 1px solid var(--line); background: var(--hover); }
#nothing { position: absolute; inset: 40% 0 auto; color: var(--quiet); text-align: center; }
#nothing button { color: var(--accent); text-decoration: underline; }

.finding { border-top: 1px solid var(--line); }
.finding summary { display: flex; align-items: baseline; gap: 10px; padding: 8px 2px; cursor: pointer; list-style: none; }
.finding .badge { min-width: 38px; text-align: center; }
.words { flex: 1; }
.action { display: block; color: var(--quiet); }
.cases { margin: 0 0 10px 70px; font-size: 13px; white-space-collapse: preserve; }
p.cases { color: var(--quiet); font-size: 12px; }
#found { color: var(--accent); }

@media (max-width: 820px) {
  body { padding: 20px 12px; }
  .browser { grid-template: 190px 520px / minmax(0, 1fr); height: auto; }
  .browser nav { border-right: 0; border-bottom: 1px solid var(--line); }
  .columns, .row { grid-template-columns: minmax(0, 1fr) 80px; }
  .type, .date { display: none; }
  .finding summary { flex-wrap: wrap; }
  .words { min-width: 60%; }
  .cases { margin-left: 12px; }
}
`;
