import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Device } from '@yangcast/engine';
import type { Command } from 'commander';
import { ScenarioError, systemCause } from '../errors.js';
import { counted } from '../ledger/figures.js';
import { writePieces } from '../ledger/write-report.js';
import { planRun } from '../run/plan.js';
import { DryRun } from '../run/dry-run.js';
import { flag, text } from './flag-values.js';
import { addLogFlags, createLog, oneLine, type LogFlags } from './log.js';
import { addScenarioFlags, scenarioOf, type ScenarioFlags } from './scenario-flags.js';

const LIBRARY = { xpath: '/ietf-yang-library:yang-library | /ietf-yang-library:modules-state' };

interface ModulesFlags extends ScenarioFlags, LogFlags {
  readonly out: string;
}

export function addModulesCommand(program: Command): void {
  const command = program
    .command('modules')
    .description('write the modules that a device serves, and its YANG library')
    .addOption(
      flag('--out <dir>', 'the folder; several groups get one each in it', text).makeOptionMandatory(),
    );
  addLogFlags(addScenarioFlags(command)).action(writeModules);
}

async function writeModules(file: string | undefined, flags: ModulesFlags): Promise<void> {
  const scenario = await scenarioOf(file, flags);
  const { groups, settings } = await planRun(scenario, { checkOnly: true });
  const dryRun = await DryRun.open(scenario, settings);
  try {
    for (const { name, image } of groups) {
      const device = await dryRun.publisher.addDevice({ name, yang: image.yang });
      await writeFolder(groups.length > 1 ? join(flags.out, name) : flags.out, device);
    }
  } finally {
    await dryRun.publisher.close();
  }
  const log = await createLog(flags);
  for (const note of dryRun.notes) log.warn(note);
}

async function writeFolder(folder: string, device: Device): Promise<void> {
  const { moduleTexts } = await import('@yangcast/management');
  const modules = moduleTexts(device.schema).map(({ name, revision, text }) => ({
    // RFC 7950 §5.2.
    path: join(folder, `${name}${revision ? `@${revision}` : ''}.yang`),
    text,
  }));
  // A built-in module is only a part of the official one, and must not take its place.
  const other = modules.find(({ path, text }) => existsSync(path) && readFileSync(path, 'utf8') !== text);
  if (other) throw new ScenarioError(`${other.path} exists with another text; choose an empty folder`);
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new ScenarioError(`cannot make the folder ${folder}: ${systemCause(error)}`);
  }
  for (const { path, text } of modules) writePieces(path, [text]);
  const xml = new TextDecoder().decode(await device.openSession().read('xml', LIBRARY));
  writePieces(join(folder, 'yang-library.xml'), [xml, '\n']);
  writePieces(join(folder, 'yang-library.json'), [JSON.stringify(await device.get(LIBRARY), null, 2), '\n']);
  console.log(oneLine(`Wrote ${counted(modules.length, 'module')} and the YANG library to ${folder}`));
}
