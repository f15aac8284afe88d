import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { createPublisher } from '../../dist/index.js';

/** The publisher fills these itself. */
export const OWN = await ownModules();

/** The modules that may have state data, by their text or a submodule's, in an order that follows from the seed. */
export function candidates(folder, seed) {
  const names = new Set();
  for (const file of readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.yang'))) {
    const text = readFileSync(join(folder, file), 'latin1');
    if (
      !/^\s*(?:config\s+["']?false|augment\s[^{]*(?:state|oper))/m.test(text) ||
      /^\s*deviation\s/m.test(text)
    )
      continue;
    names.add(
      /^\s*belongs-to\s+["']?([\w.-]+)/m.exec(text)?.[1] ?? basename(file).replace(/@.*|\.yang$/, ''),
    );
  }
  const rank = (name) => createHash('sha256').update(`${seed} ${name}`).digest('hex');
  return [...names].filter((name) => !OWN.includes(name)).sort((a, b) => (rank(a) < rank(b) ? -1 : 1));
}

async function ownModules() {
  const publisher = await createPublisher({ pool: { workers: 0 } });
  const { schema } = await publisher.addDevice({ name: 'bare' });
  await publisher.close();
  return [...schema.modules.keys()].filter((name) => name !== 'ietf-interfaces');
}
