import { escapeXml } from '@yangcast/yang';
import type { LoadResult, Report } from '../harness/report.js';
import { barPlot } from './plot.js';
import { conditionsOf, suitesTable, targetsTable, variantsTable, type Table } from './tables.js';

const STYLE = `
:root { color-scheme: light dark; --faint: #8884; }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
h2 { margin: 2.2rem 0 0.3rem; } p { margin: 0.2rem 0; opacity: 0.8; }
.scroll { overflow-x: auto; } table { border-collapse: collapse; margin: 0.8rem 0; }
th, td { text-align: left; padding: 0.25rem 1.2rem 0.25rem 0; border-bottom: 1px solid var(--faint); }
td:not(:nth-child(2)) { white-space: nowrap; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
.met { color: #1a8a4a; font-weight: 600; } .missed, .failed { color: #d43d2a; font-weight: 600; }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(17rem, 1fr)); gap: 0.8rem 1.5rem; }
figure { margin: 0; } figcaption { font-weight: 600; font-size: 0.9rem; }
svg { font-size: 11px; fill: currentColor; } .value { font-weight: 600; } circle { opacity: 0.6; }
.series-0 { fill: #4c9be8; } .series-1 { fill: #eda63a; } .series-2 { fill: #58b99a; } .series-3 { fill: #b58ad6; }
`;

const RESULTS = new Set(['met', 'missed', 'failed']);

function tableHtml({ head, rows, textColumns }: Table): string {
  if (rows.length === 0) return '';
  const line = (tag: string, cells: readonly string[]): string => {
    const html = cells.map((cell, column) => {
      const kind = column >= textColumns ? 'number' : RESULTS.has(cell) ? cell : 'text';
      return `<${tag} class="${kind}">${escapeXml(cell)}</${tag}>`;
    });
    return `<tr>${html.join('')}</tr>\n`;
  };
  const body = rows.map((cells) => line('td', cells)).join('');
  return `<div class="scroll"><table>\n${line('th', head)}${body}</table></div>`;
}

function loadHtml({ name, workload, metrics, variants }: LoadResult): string {
  const plots = metrics.filter(({ fault }) => !fault).map((metric) => barPlot(metric, variants));
  return `<h2>${escapeXml(name)}</h2><p>${escapeXml(workload)}</p>
${tableHtml(variantsTable(metrics, variants))}
<div class="plots">${plots.join('\n')}</div>`;
}

/** One page that needs no script and fetches nothing. */
export function reportHtml(report: Report): string {
  const notes = [...conditionsOf(report), 'Bars are medians, and dots are single rounds.'];
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>yangcast benchmarks</title><style>${STYLE}</style></head>
<body><h1>yangcast benchmarks</h1>
${notes.map((note) => `<p>${escapeXml(note)}</p>`).join('\n')}
${tableHtml(targetsTable(report))}
${report.loads.map(loadHtml).join('\n')}
${report.suites.length > 0 ? '<h2>Single steps</h2>' : ''}${tableHtml(suitesTable(report))}
</body></html>
`;
}
