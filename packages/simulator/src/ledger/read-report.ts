import { isJsonObject, type Json } from '@yangcast/yang';
import { ScenarioError } from '../errors.js';
import { parseDocument } from '../files/document.js';
import { readText } from '../files/read-text.js';
import { REPORT_VERSION, type ReceiverReport, type RunReport } from './report.js';

const count = { type: 'number', minimum: 0 };
const id = { type: 'integer', minimum: 0, maximum: 2 ** 32 - 1 };
const text = { type: 'string' };
const listOf = (items: object): object => ({ type: 'array', items });
const mapOf = (values: object): object => ({ type: 'object', additionalProperties: values });
const having = (properties: object, optional = {}): object => ({
  type: 'object',
  properties: { ...properties, ...optional },
  required: Object.keys(properties),
});
const counts = (...names: string[]): Record<string, object> =>
  Object.fromEntries(names.map((name) => [name, count]));

const traffic = having(counts('messages', 'datagrams', 'bytes'));
const timing = counts('periodicUpdates', 'latenessMs', 'delayMs');

/** Members that are not named here may be there too: a later release can add some. */
const SHAPES = {
  'yangcast-report': having(
    {
      ...counts('seed', 'durationMs', 'startupMs', 'devices', 'generated', 'suspensions'),
      clock: text,
      start: text,
      slices: having({ indexes: listOf(id), count: id }),
      sent: traffic,
      dropped: mapOf(count),
      faults: mapOf(count),
      timing: having(timing),
      warnings: listOf(text),
      series: listOf(
        having({ ...timing, ...counts('timeMs', 'devices', 'messages', 'bytes', 'dropped', 'lost') }),
      ),
      subscriptions: listOf(
        having({
          ...counts('subscription', 'generated', 'sent', 'bytes', 'suspensions'),
          device: text,
          receiver: text,
          dropped: mapOf(count),
          faults: mapOf(count),
        }),
      ),
      publishers: listOf(
        having({
          publisherId: id,
          device: text,
          to: text,
          firstMessageId: id,
          lastMessageId: id,
          connections: count,
          mishaps: mapOf(listOf(id)),
        }),
      ),
    },
    { actions: listOf(having({ timeMs: count, method: text })) },
  ),
  'yangcast-receiver-report': having({
    received: traffic,
    publishers: listOf(
      having({ publisherId: id, messageIds: listOf({ ...listOf(id), minItems: 2, maxItems: 2 }) }),
    ),
  }),
};

export async function readRunReport(file: string): Promise<RunReport> {
  return (await parseReport(readText(file), file, 'yangcast-report', 'run')) as RunReport;
}

export async function parseReceiverReport(source: string, file: string): Promise<ReceiverReport> {
  return (await parseReport(source, file, 'yangcast-receiver-report', 'listen')) as ReceiverReport;
}

async function parseReport(
  source: string,
  file: string,
  format: keyof typeof SHAPES,
  command: string,
): Promise<unknown> {
  const named = /^\s*\{/.test(source) && source.includes(`"${format}"`);
  const report = named ? ((await parseDocument(source, file)) as Json) : undefined;
  if (!isJsonObject(report) || report.format !== format) {
    throw new ScenarioError(`${file} is not a JSON report of yangcast ${command}`);
  }
  if (report.version !== REPORT_VERSION) {
    const version = JSON.stringify(report.version ?? null);
    throw new ScenarioError(
      `${file} has format version ${version}, and this yangcast reads ${REPORT_VERSION}`,
    );
  }
  const { Ajv } = await import('ajv');
  const ajv = new Ajv({ meta: false, validateSchema: false });
  if (ajv.validate(SHAPES[format], report)) return report;
  throw new ScenarioError(`${file} is damaged: ${ajv.errorsText(ajv.errors, { dataVar: 'report' })}`);
}
