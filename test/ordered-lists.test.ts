import { expect, it } from 'vitest';
import { lab, RUNNING } from './testing/lab.js';

const ACL = `module acl { yang-version 1.1; namespace "urn:test:acl"; prefix a; container acl {
  list rule { key id; ordered-by user; leaf id { type uint32; } } leaf-list hop { type uint32; ordered-by user; } } }`;
/** At this length, a list that was rebuilt for each edit would take minutes. */
const ids = Array.from({ length: 4000 }, (_, id) => id);

it.each([
  ['rule', (id: number) => ({ id })],
  ['hop', (id: number) => id],
])('loads, reorders and edits a long %s list, in running and operational alike', async (name, item) => {
  const { router } = await lab(
    { config: { 'acl:acl': { [name]: ids.map(item) } } },
    { yang: { texts: [ACL] } },
  );
  const at = (id: number) => `/acl:acl/${name}=${id}`;
  async function after(edits: any[], order: number[]) {
    await router.edit(edits, { ...RUNNING, validate: true });
    for (const datastore of ['running', 'operational'] as const)
      expect(await router.get({ datastore, path: '/acl:acl' })).toEqual({
        'acl:acl': { [name]: order.map(item) },
      });
  }
  const insert = (id: number, where: string, point?: number) => ({
    operation: 'insert',
    target: at(id),
    value: item(id),
    where,
    ...(point !== undefined && { point: at(point) }),
  });

  await after(
    ids.map((id) => ({ operation: 'move', target: at(id), where: 'first' })),
    ids.toReversed(),
  );
  await after([{ operation: 'replace', target: `/acl:acl/${name}`, value: ids.map(item) }], ids);
  await after(
    ids.flatMap((id) => [insert(id + 4000, 'before', id), { operation: 'delete', target: at(id) }]),
    ids.map((id) => id + 4000),
  );
  const rest = ids.map((id) => id + 4000);
  await after([insert(1, 'last')], [...rest, 1]);
  await after([insert(2, 'after', 1), insert(3, 'after', 1)], [...rest, 1, 3, 2]);
});
