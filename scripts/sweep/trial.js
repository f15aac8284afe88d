import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readCapture, Reassembler, runScenario } from '../../dist/index.js';
import { complaintOf } from './yanglint.js';

/** Told apart here by other means than the publisher's own, so that a counter which it overlooks is found. */
const COUNTER_NAME =
  /^(?:(?:in|out|rx|tx|input|output|total)-)?(?:octets|pkts|packets)(?:-(?:in|out|sent|received))?$/;
const COUNTER_TYPE = /:(?:zero-based-)?counter(?:32|64)$/;

/** Runs one module alone, as `yangcast run --yang DIR --module NAME` does. Undefined if it has no state data. */
export async function tryModule(paths, name, scratch) {
  const pcap = join(scratch, 'run.pcap');
  const groups = [{ yang: { paths, modules: [name] }, period: '1m' }];
  let schema, warnings;
  const onStart = (publisher) => ({ schema } = publisher.device('router-1'));
  try {
    const scenario = { clock: 'virtual', duration: '2m', seed: 1, pcap, pool: { workers: 0 }, groups };
    ({ warnings } = await runScenario(scenario, { onStart }));
  } catch (error) {
    if (error.message.includes('there are no data nodes to publish')) return undefined;
    return { failed: 'runs', why: error.message };
  }
  const isOwnState = (node) => node.module.name === name && !node.config;
  const hasState = (node) => (isLeaf(node) ? isOwnState(node) : node.children.some(hasState));
  if (!hasState(schema.root)) return undefined;

  const [first = {}, last = {}] = periodicUpdates(pcap);
  const [before, after] = [first, last].map((update) => [...leavesOf(schema.root, update)]);
  const bytes = JSON.stringify(last).length;
  if (!after.some(({ node }) => node.module.name === name))
    return { bytes, failed: 'filled', why: warnings.join('; ') };
  const complaint = complaintOf(schema, last, scratch);
  if (complaint) return { bytes, failed: 'accepted', why: complaint };

  const counter = after.find(({ node }) => isOwnState(node) && isCounter(node))?.node;
  const moves = after.some(
    ({ node, value }, at) => isOwnState(node) && Number(value) > Number(before[at]?.value),
  );
  if (moves || !counter) return { bytes, moves };
  return { bytes, failed: 'moving', why: counter.lineage.map((node) => node.name).join('/') };
}

function isLeaf({ kind }) {
  return kind.startsWith('leaf');
}

function isCounter({ name, isKey, type }) {
  return (
    !isKey &&
    /^u?int(?:32|64)$/.test(type.base) &&
    (COUNTER_NAME.test(name) || type.typedefs.some((each) => COUNTER_TYPE.test(each)))
  );
}

function periodicUpdates(pcap) {
  const updates = [];
  const reassembler = new Reassembler({
    onMessage({ payload }) {
      const [envelope] = Object.values(JSON.parse(payload));
      const update = (envelope.contents ?? envelope['notification-contents'])['ietf-yang-push:push-update'];
      if (update?.id === 1) updates.push(update['datastore-contents']);
    },
  });
  for (const { payload, sourceAddress, sourcePort, time } of readCapture(readFileSync(pcap)))
    reassembler.push(payload, sourceAddress, sourcePort, time);
  return updates;
}

function* leavesOf(parent, data) {
  for (const [member, value] of Object.entries(data)) {
    const node = parent.byName.get(member);
    if (isLeaf(node)) yield { node, value };
    else for (const each of [value].flat()) yield* leavesOf(node, each);
  }
}
