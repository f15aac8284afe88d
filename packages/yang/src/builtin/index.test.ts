import { expect, it } from 'vitest';
import { BUILTIN_MODULES } from './index.js';

it('ends the header of each built-in module with a description', () => {
  const header = ['yang-version', 'namespace', 'prefix', 'import'];
  const firsts = BUILTIN_MODULES.map(({ children }) =>
    children.find((each) => !header.includes(each.keyword)),
  );
  expect(new Set(firsts.map((each) => each?.keyword))).toEqual(new Set(['description']));
});
