// An ESLint rule. The well-known ones pass over `import type`, but a circle of types is as hard to read as any.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

const imports = new Map();

function importsOf(file) {
  if (!imports.has(file)) {
    const { importedFiles } = ts.preProcessFile(readFileSync(file, 'utf8'));
    const local = importedFiles.filter(({ fileName }) => fileName.startsWith('.'));
    const files = local.map(({ fileName }) => resolve(dirname(file), fileName.replace(/\.js$/, '.ts')));
    imports.set(file, files.filter(existsSync));
  }
  return imports.get(file);
}

/** The shortest chain of imports from a file back to itself. */
function circleThrough(start) {
  const chains = new Map([[start, [start]]]);
  for (const [file, chain] of chains) {
    for (const next of importsOf(file)) {
      if (next === start) return [...chain, start];
      if (!chains.has(next)) chains.set(next, [...chain, next]);
    }
  }
  return undefined;
}

export default {
  create: (context) => ({
    Program(node) {
      const names = circleThrough(context.filename)?.map((file) => relative(dirname(context.filename), file));
      if (names) context.report({ node, message: `Imports form a circle: ${names.join(' > ')}` });
    },
  }),
};
