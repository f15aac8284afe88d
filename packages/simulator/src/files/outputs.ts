import { accessSync, constants, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { ScenarioError, systemCause } from '../errors.js';

/** Refuses, before any work is done, outputs that cannot be written or that would overwrite each other or an input. */
export function checkOutputs(outputs: readonly string[], inputs: readonly string[] = []): void {
  const taken = new Set(inputs.map(identityOf));
  for (const file of outputs) {
    try {
      if (file === '') throw new Error('the name is empty');
      const stats = statSync(file, { throwIfNoEntry: false });
      if (stats?.isDirectory() === true || file.endsWith('/')) throw new Error('it is a folder');
      accessSync(stats ? file : dirname(file), constants.W_OK);
      if (taken.has(identityOf(file))) throw new Error('the command uses that file for something else');
      taken.add(identityOf(file));
    } catch (error) {
      throw new ScenarioError(`cannot write ${file || "''"}: ${systemCause(error)}`);
    }
  }
}

/** The same for every name of one file. */
function identityOf(file: string): string {
  try {
    const { dev, ino } = statSync(file, { bigint: true });
    return `${dev} ${ino}`;
  } catch {
    return resolve(file);
  }
}
