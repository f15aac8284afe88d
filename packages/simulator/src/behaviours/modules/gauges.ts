import type { BehaviourDevice, Duration, Edit } from '@yangcast/engine';
import { parseDuration } from '@yangcast/engine/quantities';
import { descendants } from '@yangcast/workers/link-lists';
import type { LeafNode, Schema, SchemaNode } from '@yangcast/yang';
import { nearestAllowed, type NumberType } from '../../generate/ranges.js';
import { schemaNodeAt } from '../../generate/schema-path.js';
import { pathsOf } from '../instances.js';
import { DEFAULTS } from '../options.js';
import { oncePerSchema } from '../once-per-schema.js';

interface Options {
  readonly interval?: Duration;
  readonly spread?: number;
  readonly leaves?: readonly string[];
}

type Gauge = LeafNode & { readonly type: NumberType };

/** Matched against `parent/leaf`. */
const LEVEL =
  /\/instant$|sensor-data\/value$|\/.*(?:temperature|utili[sz]ation|usage|cpu-\w+-minute|-load$|-rate$)/;
/** Numbers that have a gauge's type or name, and yet stand still. */
const FIXED = /speed|bandwidth|threshold|limit|capacity|max|min(?!ute)|number-of|total$|cleared|update-rate/;

const planFor = oncePerSchema(({ schema }, options: Options) => ({
  interval: parseDuration(options.interval ?? DEFAULTS.gauges.interval, 'interval'),
  gauges: findGauges(schema, options.leaves),
}));

export default function gauges(device: BehaviourDevice, given?: Options | null): void {
  const options = given ?? {};
  const { spread = DEFAULTS.gauges.spread } = options;
  const interval = planFor(device, options)?.interval;
  if (interval === undefined) return;
  const firstValues = new Map<string, number>();

  function wander(gauge: Gauge, target: string): Edit[] {
    const value = Number(device.get(target));
    if (Number.isNaN(value)) return [];
    const first = firstValues.get(target) ?? value;
    firstValues.set(target, first);
    // Halfway to a random level, so that readings follow each other and never drift away.
    const level = first * (1 + spread * (2 * device.random() - 1));
    return [{ operation: 'replace', target, value: nearestAllowed(gauge.type, (value + level) / 2) }];
  }

  function read(): void {
    const edits = (planFor(device, options)?.gauges ?? []).flatMap((gauge) =>
      pathsOf(device, gauge).flatMap((path) => wander(gauge, path)),
    );
    if (edits.length > 0) device.edit(edits);
  }

  // A fleet's readings are spread over the interval.
  device.after(interval * device.random(), () => {
    device.every(interval, read);
    read();
  });
}

function findGauges(schema: Schema, paths: readonly string[] | undefined): Gauge[] {
  if (paths) {
    return paths.map((path) => {
      const node = schemaNodeAt(schema, path, 'leaves');
      if (isNumber(node)) return node;
      throw new Error(`leaves: ${path} is not a numeric leaf, or is a key`);
    });
  }
  const found = descendants(schema.root).filter(isNumber).filter(looksLikeGauge);
  if (found.length > 0) return found;
  throw new Error(
    "the modules have no state leaf that looks like a gauge; name some with the option 'leaves'",
  );
}

function isNumber(node: SchemaNode): node is Gauge {
  return node.kind === 'leaf' && !node.isKey && 'ranges' in node.type;
}

function looksLikeGauge({ config, hasCounters, name, parent, type, must }: Gauge): boolean {
  if (config || hasCounters || must.length > 0 || FIXED.test(name)) return false;
  // In OpenConfig, state that repeats the configuration is no measurement.
  const configuration = parent?.parent?.byName.get('config');
  if (configuration?.kind === 'container' && configuration.byName.has(name)) return false;
  return LEVEL.test(`${parent?.name ?? ''}/${name}`) || type.typedefs.some((each) => /:gauge\d+$/.test(each));
}
