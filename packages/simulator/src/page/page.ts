import { escapeXml } from '@yangcast/yang';

const STYLE = `
:root { color-scheme: light dark; --ink: #1c2430; --soft: #5b6675; --rule: #dde2e9; --page: #fff; --a: #1565c0; --b: #c85200 }
@media (prefers-color-scheme: dark) { :root { --ink: #e4e8ee; --soft: #9aa5b4; --rule: #333c48; --page: #14181e; --a: #6cb2ff; --b: #ffa057 } }
body { font: 15px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--page); max-width: 1160px; margin: 0 auto; padding: 24px }
h1 { margin: 0 } h2 { font-size: 18px; margin: 32px 0 8px } p, dt, th { color: var(--soft) } p { margin: 4px 0 }
dl { display: flex; flex-wrap: wrap; gap: 12px 44px; margin: 24px 0 } dd { margin: 0; font-size: 22px; font-weight: 600 }
.plots { display: flex; flex-wrap: wrap; gap: 20px 32px; margin: 16px 0 } figure { margin: 0; max-width: 100% }
svg { display: block; max-width: 100% } svg text { font-size: 12px; fill: var(--soft) } .grid { stroke: var(--rule) }
.c0 { color: var(--a) } .c1 { color: var(--b); stroke-dasharray: 5 3 } .c2 { color: #3a9d7e } .c3 { color: #9a6bc4 }
.key { margin-left: 14px; font-size: 13px } .curve { fill: none; stroke: currentColor; stroke-width: 1.8 } rect, circle { fill: currentColor }
.table { overflow-x: auto } table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { padding: 5px 12px; border-bottom: 1px solid var(--rule); text-align: left } .number { text-align: right }
.met { color: #1a8a4a; font-weight: 600 } .missed, .failed { color: #d43d2a; font-weight: 600 } li { overflow-wrap: anywhere }`;

const VERDICTS = new Set(['met', 'missed', 'failed']);

export interface Table {
  readonly head: readonly string[];
  readonly rows: readonly (readonly string[])[];
  /** The columns after these hold numbers. */
  readonly textColumns: number;
}

/** One page with no script and nothing to fetch. The parts are HTML; all that the other functions here take is text. */
export function htmlPage(title: string, parts: readonly string[]): string {
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
${element('title', title)}<style>${STYLE}</style></head><body>
${[element('h1', title), ...parts].join('\n')}
</body></html>
`;
}

export function element(tag: string, text: string, kind?: string): string {
  return `<${tag}${kind ? ` class="${kind}"` : ''}>${escapeXml(text)}</${tag}>`;
}

export function headline(figures: Readonly<Record<string, string>>): string {
  const pairs = Object.entries(figures).map(([name, value]) => element('dt', name) + element('dd', value));
  return `<dl>${pairs.map((pair) => `<div>${pair}</div>`).join('')}</dl>`;
}

export function tableHtml({ head, rows, textColumns }: Table): string {
  const kindOf = (cell: string, column: number): string | undefined =>
    column >= textColumns ? 'number' : VERDICTS.has(cell) ? cell : undefined;
  const line = (tag: string, cells: readonly string[]): string =>
    `<tr>${cells.map((cell, column) => element(tag, cell, kindOf(cell, column))).join('')}</tr>\n`;
  const body = rows.map((cells) => line('td', cells)).join('');
  return body && `<div class="table"><table>\n${line('th', head)}${body}</table></div>`;
}
