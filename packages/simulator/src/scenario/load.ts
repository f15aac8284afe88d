import { dirname, isAbsolute, join } from 'node:path';
import type { ModelOptions } from '@yangcast/engine';
import { ScenarioError } from '../errors.js';
import { parseDocument, placeOf } from '../files/document.js';
import { readText } from '../files/read-text.js';
import { SHAPES } from '../topology/shapes.js';
import { fileOf, withOrigin } from './origin.js';
import type { DataSource, GroupBehaviour, Scenario } from './scenario.js';
import { findViolation } from './validate.js';

/** Reads a scenario in YAML or JSON. The paths in it count from its own folder. */
export async function loadScenario(file: string): Promise<Scenario> {
  const text = readText(file);
  const document = await parseDocument(text, file);
  const violation = await findViolation(document);
  if (violation) {
    throw new ScenarioError(`${await placeOf(text, file, violation.pointer)}: ${violation.message}`);
  }
  const rebase = (path: string): string => (isAbsolute(path) ? path : join(dirname(file), path));
  return withOrigin(mapPaths(inLongForm(document as Scenario), rebase), file, text);
}

/** The files that a run of the scenario reads, and the scenario's own. */
export function inputsOf(scenario: Scenario): string[] {
  const inputs = [fileOf(scenario) ?? []].flat();
  mapPaths({ ...scenario, pcap: undefined }, (path) => {
    inputs.push(path);
    return path;
  });
  return inputs;
}

/** A file may write a behaviour and a chance as the flags do. */
function inLongForm({ faults, groups, ...rest }: Scenario): Scenario {
  const behaviour = (given: GroupBehaviour | string): GroupBehaviour =>
    typeof given === 'string' ? behaviourNamed(given) : given;
  const chances = Object.entries(faults ?? {}).map(([name, value]: [string, unknown]): [string, unknown] => [
    name,
    typeof value === 'string' && value.endsWith('%') ? parseFloat(value) / 100 : value,
  ]);
  return {
    ...rest,
    ...(faults && { faults: Object.fromEntries(chances) }),
    groups: groups?.map((group) => ({ ...group, behaviours: group.behaviours?.map(behaviour) })),
  };
}

export function behaviourNamed(text: string): GroupBehaviour {
  return /[./]/.test(text) ? { module: text } : { name: text };
}

function mapPaths(scenario: Scenario, map: (path: string) => string): Scenario {
  const path = <Value extends DataSource | undefined>(value: Value): Value =>
    typeof value === 'string' ? (map(value) as Value) : value;
  const model = (yang: ModelOptions): ModelOptions => ({
    ...yang,
    paths: yang.paths?.map(path),
    library: path(yang.library),
    modules: yang.modules?.map((module) => (/\.yang$/i.test(module) ? map(module) : module)),
  });
  const { management, topology } = scenario;
  return {
    ...scenario,
    pcap: path(scenario.pcap),
    topology: SHAPES.has(topology ?? '') ? topology : path(topology),
    management: management && {
      ...management,
      authorizedKeys: path(management.authorizedKeys),
      state: path(management.state),
    },
    groups: scenario.groups?.map((group) => ({
      ...group,
      yang: group.yang && model(group.yang),
      data: path(group.data),
      config: path(group.config),
      behaviours: group.behaviours?.map((behaviour) => ({ ...behaviour, module: path(behaviour.module) })),
    })),
    timeline: scenario.timeline?.map((event) => ({
      ...event,
      configure: path(event.configure),
      upgrade: event.upgrade && { yang: model(event.upgrade.yang), data: path(event.upgrade.data) },
    })),
  };
}
