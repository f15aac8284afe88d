import { accessSync, constants, fstatSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { ScenarioError, systemCause } from '../errors.js';

/** The values of flags that name files. Those that were not given are undefined. */
export type OptionalFiles = readonly (string | undefined)[];

/** Refuses, before any work is done, outputs that cannot be written or that would overwrite each other or an input. */
export function checkOutputs(outputs: OptionalFiles, inputs: readonly string[] = []): void {
  const taken = new Set(inputs.map(identityOf));
  for (const file of outputs.filter((each) => each !== undefined)) {
    try {
      if (file === '') throw new Error('the name is empty');
      if (file === '-') throw new Error('give a file, or /dev/stdout');
      const stats = statSync(file, { throwIfNoEntry: false });
      if (stats?.isDirectory() === true || file.endsWith('/')) throw new Error('it is a folder');
      accessSync(stats ? file : dirname(file), constants.W_OK);
      if (stats?.isCharacterDevice()) continue;
      if (taken.has(identityOf(file))) throw new Error('the command uses that file for something else');
      taken.add(identityOf(file));
    } catch (error) {
      throw new ScenarioError(`cannot write ${file || "''"}: ${systemCause(error)}`);
    }
  }
}

/** Prints on stdout, unless one of the outputs goes there: then on stderr. */
export function printBeside(outputs: OptionalFiles, text: string): void {
  if (outputs.some((file) => file !== undefined && isStdout(file))) console.error(text);
  else console.log(text);
}

/** Whether what is written there would be mixed with stdout, other than on a terminal. */
export function isStdout(file: string): boolean {
  const stdout = fstatSync(process.stdout.fd, { bigint: true });
  return !stdout.isCharacterDevice() && identityOf(file) === `${stdout.dev} ${stdout.ino}`;
}

/** Device and inode, so that links to one file compare equal. */
function identityOf(file: string): string {
  try {
    const { dev, ino } = statSync(file, { bigint: true });
    return `${dev} ${ino}`;
  } catch {
    return resolve(file);
  }
}
