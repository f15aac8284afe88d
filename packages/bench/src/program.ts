import {
  addScenarioFlags,
  createProgram,
  flag,
  repeatedFlag,
  runProgram,
  text,
  whole,
} from '@yangcast/simulator';
import type { Command, Option } from 'commander';
import type { BenchFlags } from './bench-command.js';
import type { TuneFlags } from './tune-command.js';

function roundsFlag(byDefault: string): Option {
  return flag('--rounds <n>', `rounds of each measurement (default: ${byDefault})`, whole(1, 1000));
}

/** The simulator's commands, with `bench` and `tune`. The code of those two is loaded only when they run. */
export function createCommand(): Command {
  const program = createProgram();
  program
    .command('bench')
    .description('measure this machine against the speed targets, on loopback')
    .argument(
      '[load...]',
      'periodic, encodings, on-change, scale, fleet, large-fleet, host-share, saturation, latency, ' +
        'snapshot-latency, workers, partition; ' +
        'or the suites edit, match, encode, schedule, send (default: all)',
    )
    .option('--quick', 'one short round at small sizes')
    .addOption(roundsFlag('5, or 1 with --quick'))
    .addOption(flag('--json <file>', 'write every figure as JSON', text))
    .addOption(flag('--html <file>', 'write a page with plots', text))
    .addOption(flag('--profile <dir>', 'write CPU profiles of one more round', text))
    .addOption(repeatedFlag('--yang <dir>', 'a folder with ietf-routing, in place of a look-alike', text))
    .action(async (names: string[], flags: BenchFlags) => {
      await (await import('./bench-command.js')).bench(names, flags);
    });
  addScenarioFlags(program.command('tune'))
    .description('try pool settings on a scenario, on loopback, and print the best')
    .addOption(roundsFlag('3'))
    .addHelpText('after', '\nHere --duration is that of each trial (default: 3s), and --to is not used.')
    .action(async (file: string | undefined, flags: TuneFlags) => {
      await (await import('./tune-command.js')).tune(file, flags);
    });
  return program;
}

export function main(argv: readonly string[]): Promise<void> {
  return runProgram(createCommand(), argv);
}
