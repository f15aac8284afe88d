import { Command, CommanderError } from 'commander';
import { addCapacityCommand } from '../capacity/capacity-command.js';
import { messageOf } from '../errors.js';
import { addReplayCommand } from '../replay/replay-command.js';
import { addDemoCommand } from './demo-command.js';
import { addDriveCommand } from './drive-command.js';
import { addLedgerCommands } from './ledger-commands.js';
import { addListenCommand } from './listen-command.js';
import { oneLine } from './log.js';
import { addModulesCommand } from './modules-command.js';
import { addRunCommands } from './run-command.js';
import { VERSION } from './version.js';

/** Exit code 1 is for a command that ran and found a fault. */
const EXIT_REFUSED = 2;

/** The `yangcast` command. Commands added with `program.command()` inherit its error handling. */
export function createProgram(): Command {
  const program = new Command('yangcast')
    .description('A YANG-Push publisher for router simulation and collector load tests')
    .version(VERSION)
    .exitOverride()
    .configureOutput({ outputError: (message) => complain(message.replace(/^error: /, '')) });
  addRunCommands(program);
  addModulesCommand(program);
  addDriveCommand(program);
  addListenCommand(program);
  addLedgerCommands(program);
  addCapacityCommand(program);
  addReplayCommand(program);
  addDemoCommand(program);
  return program;
}

/** Runs the command that `argv` (as in `process.argv`) names. Any failure is one line on stderr and an exit code. */
export async function runProgram(program: Command, argv: readonly string[]): Promise<void> {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` has closed the pipe.
    if (error.code === 'EPIPE') return;
    complain(`cannot write to stdout: ${error.message}`);
    process.exitCode = EXIT_REFUSED;
  });
  // Without stderr, a run must still shut down cleanly and write its reports.
  process.stderr.on('error', () => undefined);
  try {
    await program.parseAsync(argv);
  } catch (error) {
    if (!(error instanceof CommanderError)) complain(messageOf(error));
    process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : EXIT_REFUSED;
  }
}

function complain(message: string): void {
  process.stderr.write(`yangcast: ${oneLine(message)}\n`);
}
