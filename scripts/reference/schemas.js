// The two pages that come from JSON Schemas: the scenario's settings, and the JSON-RPC methods.
import { BUILTIN_BEHAVIOURS } from '../../packages/simulator/src/behaviours/index.js';
import { describeMethods } from '../../packages/simulator/src/control/table.js';
import { SCENARIO_SCHEMA } from '../../packages/simulator/src/scenario/schema.js';
import { commentAt } from './api.js';
import { code, page, table } from './markdown.js';

function valueOf(schema) {
  if (schema.enum) return schema.enum.map(code).join(', ');
  if (schema.title || schema.pattern) return schema.pattern.includes('ms|s') ? 'time' : schema.title;
  if (schema.anyOf) return valueOf(schema.anyOf[0]);
  if (schema.type === 'array') return 'list';
  return [schema.type ?? 'any'].flat().join(' or ');
}

/** A setting without a description has that of its type's member. */
function settings(schema, path) {
  const nested = [];
  const rows = Object.entries(schema.properties).map(([name, setting]) => {
    const inner = setting.items ?? setting;
    const at = [...path, name];
    if (inner.properties) nested.push([`## ${at.join('.')}`, settings(inner, at)]);
    const label = inner.properties ? `[${code(name)}](#${at.join('').toLowerCase()})` : code(name);
    const usual = setting.default === undefined ? '' : ` The default is ${code(setting.default)}.`;
    return [
      schema.required?.includes(name) ? `${label} (required)` : label,
      valueOf(setting),
      (setting.description ?? commentAt('Scenario', at)) + usual,
    ];
  });
  return [table(['Setting', 'Value', 'Meaning'], rows), nested];
}

export const scenarioPage = () =>
  page(
    "the scenario's JSON Schema",
    '# Scenario settings',
    'A scenario is a YAML or JSON file, and [Simulate a network](../network.md) shows one. Its paths count from its own folder. A time needs a unit: `100ms`, `5s`, `2m`, `1h` or `1d`. Editors can check a file against [scenario.schema.json](../scenario.schema.json).',
    settings(SCENARIO_SCHEMA, []),
    '## Built-in behaviours',
    Object.entries(BUILTIN_BEHAVIOURS).map(([name, { options }]) => [
      `### ${name}`,
      options.description,
      settings(options, ['groups', 'behaviours', 'options']),
    ]),
  );

export function methodsPage() {
  const { methods } = describeMethods();
  return page(
    'the table of JSON-RPC methods',
    '# Control methods',
    'These are the JSON-RPC methods of `yangcast drive` and of the console. [Drive it from Python or any language](../drive.md) explains the protocol. `yangcast drive --describe` prints them as an OpenRPC document.',
    methods.map(({ name, summary, tags, params, result }, index) => [
      tags[0].name !== methods[index - 1]?.tags[0].name && `## ${tags[0].name}`,
      `### ${name}`,
      summary,
      table(
        ['Parameter', 'Value', 'Meaning'],
        params.map(({ name, required, schema, description }) => [
          required ? `${code(name)} (required)` : code(name),
          valueOf(schema),
          description,
        ]),
      ),
      result.description && `Result: ${result.description}`,
    ]),
  );
}
