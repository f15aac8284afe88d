import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';

const root = resolve(import.meta.dirname, '../..');

/** Runs the commands in an example's README. `promised` is the output that the README shows. */
export async function runExample(name: string, env: Record<string, string> = {}) {
  const readme = readFileSync(join(root, 'examples', name, 'README.md'), 'utf8');
  const block = (language: string) => new RegExp(`\`\`\`${language}\n([^\`]+)\`\`\``).exec(readme)![1]!;
  const options = { cwd: root, env: { ...process.env, ...env }, timeout: 55_000 };
  const { stdout, stderr } = await promisify(execFile)('sh', ['-ec', block('sh')], options);
  return { stdout, stderr, promised: block('text') };
}

export const withoutNumbers = (text: string) => text.replace(/\d+/g, '#');
