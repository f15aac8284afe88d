import { createCommand } from '../../packages/bench/src/program.js';
import { code, page, table } from './markdown.js';

export function flagsPage() {
  const program = createCommand();
  const help = program.createHelp();
  const rowsOf = (command) =>
    command.options
      .filter(({ hidden }) => !hidden)
      .map((option) => [
        code(option.flags),
        help.optionDescription(option),
        option.helpGroupHeading?.slice(0, -1),
      ]);
  const run = program.commands.find((command) => command.name() === 'run');
  const ofRun = rowsOf(run);
  const lacking = (rows, others) =>
    rows.filter((row) => !others.some((other) => String(other) === String(row)));

  function describe(command) {
    const rows = rowsOf(command);
    const missing = lacking(ofRun, rows).map(([flag]) => code(/--[\w-]+/.exec(flag)[0]));
    const likeRun = command !== run && missing.length < ofRun.length / 2;
    const usage = help.commandUsage(command);
    return [
      `## ${command.name()}`,
      `${code(usage)}: ${command.description()}.`,
      likeRun &&
        `It takes the flags of [run](#run)${missing.length > 0 ? `, except ${missing.join(', ')}` : ''}.`,
      table(
        ['Argument or flag', 'Meaning', 'Topic'],
        [
          ...command.registeredArguments.map((argument) => [code(argument.name()), argument.description]),
          ...(likeRun ? lacking(rows, ofRun) : rows),
        ],
      ),
    ];
  }

  return page(
    'the definitions of the commands',
    '# Commands and flags',
    '`yangcast COMMAND --help` prints the same. [Runs and reports](runs.md) has the exit codes, and the rules for files and addresses.',
    table(
      ['Command', 'What it does'],
      program.commands.map((command) => [`[${command.name()}](#${command.name()})`, command.description()]),
    ),
    program.commands.map(describe),
  );
}
