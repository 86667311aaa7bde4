/** The style sheet of every page. */
export const STYLES = `
:root {
  color-scheme: light dark;
  --page: #f6f7f9; --card: #fff; --line: #d9dde3; --text: #1c2330; --quiet: #5c6675; --accent: #1f5fd1;
  --good: #17723b; --bad: #b42332; --key: #7a3fb0; --number: #a34d00;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #12151b; --card: #1a1f28; --line: #323a48; --text: #e3e7ee; --quiet: #9aa5b5; --accent: #7fb0ff;
    --good: #6fd196; --bad: #ff8a94; --key: #c9a2f2; --number: #f2b266;
  }
}
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--text); font: 15px/1.5 system-ui, sans-serif; }
a { color: var(--accent); }
header { background: var(--card); border-bottom: 1px solid var(--line); }
header nav, main { max-width: 76rem; margin: auto; padding: 0.75rem 1.25rem; overflow-wrap: anywhere; }
header a { text-decoration: none; font-weight: 600; }
header nav > * + *::before { content: '/'; margin: 0 0.6rem; color: var(--quiet); font-weight: 400; }
h1 { margin: 0.5rem 0; font-size: 1.6rem; }
h2 { margin: 0 0 0.75rem; font-size: 1.1rem; }
.title, .row, .pager, .request { display: flex; flex-wrap: wrap; gap: 0.5rem; align-items: center; }
.title h1, .pager > :first-child, .request code { margin-right: auto; }
.title + p, small, .pager > :first-child { color: var(--quiet); }
.title + p { margin: 0; }
.columns { display: flex; gap: 1.25rem; align-items: flex-start; margin: 0.75rem 0 2rem; }
.columns > section { flex: 1; min-width: 0; }
aside { flex: 0 0 22rem; }
@media (max-width: 56rem) { .columns { flex-direction: column; align-items: stretch; } aside { flex: none; } }
.card { background: var(--card); border: 1px solid var(--line); border-radius: 8px; margin-bottom: 1rem; }
.write { padding: 1rem; }
.write[data-method='DELETE'] { padding: 0; border: 0; background: none; }
.request { padding: 0.6rem 1rem; border-bottom: 1px solid var(--line); }
.status { color: var(--good); font-weight: 600; }
.status.failed { color: var(--bad); }
pre, code, textarea[data-kind='json'] { font: 13px/1.5 ui-monospace, Menlo, Consolas, monospace; }
pre { margin: 0; padding: 1rem; white-space: pre-wrap; }
@media (max-width: 36rem) { pre { white-space: pre; overflow-x: auto; } }
.key { color: var(--key); } .string { color: var(--good); } .number { color: var(--number); } .word { color: var(--quiet); }
.controls, .pager { margin-bottom: 0.75rem; }
.row input { flex: 1 1 12rem; }
.row input, .row select { width: auto; max-width: 100%; }
summary { margin-top: 0.5rem; cursor: pointer; color: var(--quiet); }
.grid { display: grid; grid-template-columns: repeat(auto-fill, minmax(10rem, 1fr)); gap: 0.5rem; align-items: end; margin-top: 0.5rem; }
label { display: block; font-size: 0.85rem; font-weight: 600; }
abbr { margin-left: 0.2rem; color: var(--bad); text-decoration: none; }
.field { margin-bottom: 0.7rem; }
input, select, textarea, button, .button {
  padding: 0.4rem 0.6rem; border: 1px solid var(--line); border-radius: 6px;
  background: var(--card); color: inherit; font: 15px/1.4 system-ui, sans-serif;
}
input, select, textarea { display: block; width: 100%; }
textarea { resize: vertical; field-sizing: content; max-height: 20rem; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -1px; }
button, .button { padding-inline: 0.9rem; cursor: pointer; text-decoration: none; }
button { background: var(--accent); border-color: var(--accent); color: var(--card); font-weight: 600; }
button.danger { background: none; border-color: var(--bad); color: var(--bad); }
[aria-disabled], :disabled { opacity: 0.45; cursor: default; }
[aria-invalid] { border-color: var(--bad); outline-color: var(--bad); }
.errors { margin: 0; padding: 0; list-style: none; color: var(--bad); font-size: 0.85rem; }
.errors[role='alert'] li { margin-bottom: 0.6rem; }
`;
