import type { Command } from 'commander';
import { notificationLine, Output } from '../control/output.js';
import { ScenarioError } from '../errors.js';
import { isStdout } from '../files/outputs.js';
import { addRunFlags, run, type RunFlags } from './run-command.js';
import { scenarioOf } from './scenario-flags.js';

export function addDriveCommand(program: Command): void {
  addRunFlags(program.command('drive').description('take JSON-RPC calls on stdin, and answer on stdout'))
    .option('--describe', 'print the methods as an OpenRPC document')
    .action(drive);
}

async function drive(file: string | undefined, flags: RunFlags & { describe?: boolean }): Promise<void> {
  if (flags.describe) {
    const { describeMethods } = await import('../control/table.js');
    console.log(JSON.stringify(describeMethods(), undefined, 2));
    return;
  }
  const scenario = await scenarioOf(file, flags);
  const [group = {}] = scenario.groups ?? [];
  const hasFleet = (file ?? flags.devices ?? flags.topology) !== undefined;
  const [fleetSetting] = Object.keys(group).filter((setting) => !['yang', 'encoding'].includes(setting));
  if (!hasFleet && fleetSetting !== undefined)
    throw new ScenarioError(
      `the setting ${fleetSetting} is for a fleet: add --devices, or leave its flag out`,
    );
  const onStdout = [scenario.pcap ?? [], flags.report ?? []].flat().find(isStdout);
  if (onStdout !== undefined) throw new ScenarioError(`cannot write ${onStdout}: stdout carries the replies`);

  const { serveLines } = await import('../control/stdio.js');
  const output = new Output(process.stdout);
  // What a behaviour prints must not come between the replies.
  process.stdout.write = process.stderr.write.bind(process.stderr);
  await run(hasFleet ? scenario : { ...scenario, groups: [] }, flags, {
    yang: group.yang,
    serve: (control) => serveLines(control, process.stdin, output),
    onWarning: (message) => output.send(notificationLine('warning', JSON.stringify({ message }))),
  }).finally(() => process.stdin.destroy());
}
