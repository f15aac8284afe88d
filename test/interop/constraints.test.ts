import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createPublisher, DataError, VirtualClock } from '@yangcast/engine';
import { brokenIn, formatPath, parseTree, treeToJson } from '@yangcast/yang';
import { describe, expect, it, onTestFinished } from 'vitest';
import { generateData } from '../../packages/simulator/src/generate/index.js';
import { fuzz } from '../../packages/yang/src/schema/testing/fuzz.js';
import { scratch } from '../testing/command.js';
import { run, shared } from './outside.js';
import { configPart, RandomEdits } from './testing/random-edits.js';

const RUNNING = { datastore: 'running' } as const;
const now = Date.parse('2026-01-01T00:00:00Z');

/** Whether yanglint takes each tree as a whole configuration. One process loads the modules for all of them. */
function yanglintAccepts(folder: string, files: string[], trees: unknown[]) {
  const { path } = scratch();
  const commands = trees.map((tree, at) => {
    writeFileSync(path(`${at}.json`), JSON.stringify(tree));
    return `data -t config -e -f lyb -o ${path(`${at}.lyb`)} ${path(`${at}.json`)}`;
  });
  const input = ['searchpath .', `add -i ${files.join(' ')}`, ...commands, ''].join('\n');
  run('yanglint', [], { cwd: folder, input });
  return trees.map((_, at) => existsSync(path(`${at}.lyb`)) && readFileSync(path(`${at}.lyb`)).length > 0);
}

function published(set: string) {
  const folder = shared('yang', set);
  return { folder, files: readFileSync(`${folder}/MODULES.txt`, 'utf8').trim().split(/\s+/) };
}

describe.each([
  ['IETF', 120, () => published('ietf')],
  ['OpenConfig', 50, () => published('openconfig')],
  ['intricate', 300, () => ({ folder: `${import.meta.dirname}/testing`, files: ['campus.yang'] })],
])('on random edits of %s configuration', (_, count, modules) => {
  it('yanglint refuses what the checker refuses, and nothing else', async () => {
    const { seed, numRuns } = fuzz(count);
    const { folder, files } = modules();
    const yang = { paths: [folder], modules: files.map((file) => file.replace('.yang', '')) };
    const publisher = await createPublisher({ yang, pool: { workers: 0 }, clock: new VirtualClock(now) });
    onTestFinished(() => publisher.close());
    const router = await publisher.addDevice({ name: 'r1' });
    const { schema } = router;
    const generated = (offset: number) =>
      configPart(schema, generateData(yang, { seed: seed + offset, now, listSize: 2 }).data);
    const [base, donor] = [generated(0), generated(1)];
    await router.configure(treeToJson(schema.root, base));
    const random = new RandomEdits(schema, [base, donor], seed);

    const trials = [{ what: 'the start', tree: await router.get(RUNNING), valid: true }];
    for (let step = 0; step < numRuns; step++) {
      const before = parseTree(schema.root, await router.get(RUNNING));
      const { edits, plain } = random.next(before);
      const tree = await router.get({ ...RUNNING, edits });
      const refusal = await router
        .edit(edits, { ...RUNNING, validate: true })
        .catch((error: unknown) => error);
      if (refusal) expect(refusal).toBeInstanceOf(DataError);
      const what = `${JSON.stringify(edits).slice(0, 900)}: ${(refusal as Error | undefined)?.message ?? 'accepted'}`;
      trials.push({ what, tree, valid: !refusal });
      // The check of a whole tree sees the same, and refuses the nodes that the edit deleted for their `when`.
      const [breach] = brokenIn(schema, plain, 'config');
      if (JSON.stringify(treeToJson(schema.root, plain)) === JSON.stringify(tree))
        expect(!breach, what).toBe(!refusal);
      else
        trials.push({
          what: `${what}; whole: ${breach && formatPath(breach.path)}`,
          tree: treeToJson(schema.root, plain),
          valid: !breach,
        });
    }

    const accepted = yanglintAccepts(
      folder,
      files,
      trials.map(({ tree }) => tree),
    );
    expect(
      trials.flatMap(({ what, valid }, at) => (valid === accepted[at] ? [] : `${at} ${what}`)),
      `seed ${seed}`,
    ).toEqual([]);
    for (const valid of [true, false])
      expect(accepted.filter((each) => each === valid).length).toBeGreaterThan(numRuns / 6);
  });
});
