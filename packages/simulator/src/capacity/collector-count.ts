import { exec } from 'node:child_process';
import { didYouMean } from '@yangcast/yang';
import { messageOf, ScenarioError } from '../errors.js';

const TIMEOUT_MS = 30_000;
const LABEL = /([\w.]+)\s*=\s*"((?:[^"\\]|\\.)*)"/g;
/** A name, perhaps labels, and what follows them: a line of Prometheus' text format, or a selector. */
const SERIES = /^\s*([a-z_:][\w:]*)\s*(?:\{((?:[^"}]|"(?:[^"\\]|\\.)*")*)\})?\s*(\S*)/i;

/** How many messages a collector has taken, by its own account. */
export type ReadCount = () => Promise<number>;

/** Exporters leave a counter out until it has counted something. */
export class AbsentMetricError extends ScenarioError {}

/** Sums a Prometheus metric over its series, or over those with the labels of `name{label="value"}`. */
export function metricCount(url: string, selector: string): ReadCount {
  const [all = '', wanted = '', labels = '', rest] = SERIES.exec(selector) ?? [];
  if (all !== selector || rest !== '' || /[^\s,]/.test(labels.replace(LABEL, '')))
    throw new ScenarioError(`--count-metric must be NAME or NAME{label="value"}, not '${selector}'`);
  const required = labelsOf(labels);
  return async () => {
    const series = (await fetchText(url)).split('\n').flatMap((line) => {
      const [, name, labels = '', value = ''] = SERIES.exec(line) ?? [];
      return name === undefined ? [] : { name, labels, value };
    });
    const chosen = series.filter(
      ({ name, labels }) => name === wanted && required.every((label) => labelsOf(labels).includes(label)),
    );
    if (chosen.length === 0) {
      const hint = didYouMean(wanted, new Set(series.map(({ name }) => name)));
      throw new AbsentMetricError(`${url} has no metric ${selector}${hint}`);
    }
    return chosen.reduce((sum, { value }) => sum + countIn(value, `${selector} at ${url}`), 0);
  };
}

/** Runs the user's shell command, whose output is one line that starts with the number, as that of `wc -l FILE`. */
export function commandCount(command: string): ReadCount {
  return async () => {
    const output = await new Promise<string>((resolve, reject) => {
      exec(command, { timeout: TIMEOUT_MS }, (error, stdout, stderr) => {
        // `grep -c` exits with 1 where it counts nothing.
        if (!error || (error.code === 1 && stdout.trim() === '0' && stderr === '')) resolve(stdout.trim());
        else {
          const cause = error.killed
            ? `took over ${TIMEOUT_MS / 1000}s`
            : `ended with ${error.code ?? error.signal}`;
          reject(new ScenarioError(`--count-command ${cause}${stderr && `: ${stderr.slice(0, 500)}`}`));
        }
      });
    });
    return countIn(output.replace(/^([\d.]+)[ \t].*$/, '$1'), 'the output of --count-command');
  };
}

async function fetchText(url: string): Promise<string> {
  try {
    const response = await fetch(url, { redirect: 'manual', signal: AbortSignal.timeout(TIMEOUT_MS) });
    if (!response.ok) throw new Error(`it answers ${response.status} ${response.statusText}`);
    return await response.text();
  } catch (error) {
    const cause = error instanceof Error ? (error.cause ?? error) : error;
    const first: unknown = cause instanceof AggregateError ? cause.errors[0] : cause;
    throw new ScenarioError(`cannot read the count at ${url}: ${messageOf(first)}`);
  }
}

function labelsOf(text: string): string[] {
  return Array.from(text.matchAll(LABEL), ([, name, value]) => `${name}=${value}`);
}

function countIn(text: string, source: string): number {
  if (/^\d+(\.\d*)?(e[+-]?\d+)?$/i.test(text)) return Number(text);
  throw new ScenarioError(`${source} must be one number of messages, not '${text.slice(0, 80)}'`);
}
