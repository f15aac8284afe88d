import {
  createPublisher,
  type Device,
  type Encoding,
  type Publisher,
  type PublisherOptions,
} from '@yangcast/engine';
import { descriptionFor, pickFor } from '../workloads/changes.js';
import { entriesOf, interfaces, INTERFACES, pathOf, type Interfaces } from '../workloads/interfaces.js';
import { configFor, onChange, periodic } from '../workloads/subscriptions.js';
import type { ChangeSender, Sender } from './sender.js';

export function senderOf(publisher: Publisher): Sender {
  return {
    async made() {
      await publisher.flush();
      return publisher.stats().generated;
    },
    close: () => publisher.close(),
  };
}

export async function productUpdates(
  port: number,
  workload: Interfaces,
  periodMs: number,
  encoding: Encoding,
  options: PublisherOptions = {},
  routers = 1,
): Promise<Sender> {
  const publisher = await createPublisher(options);
  const config = configFor({ port }, [periodic(INTERFACES, periodMs, encoding)]);
  for (let at = 0; at < routers; at++) {
    await publisher.addDevice({ name: `r${at + 1}`, ...workload, stagger: at / routers });
  }
  for (const router of publisher.devices()) await router.configure(config);
  return senderOf(publisher);
}

export interface ChangeSetting {
  /** The entries that change. */
  readonly entries: number;
  /** Further entries, which do not change, and each of which has a subscription of its own. */
  readonly bystanders?: number;
}

export async function productChanges(
  port: number,
  { entries, bystanders = 0 }: ChangeSetting,
  options: PublisherOptions = {},
): Promise<ChangeSender & { readonly router: Device }> {
  const { data } = interfaces(entries + bystanders);
  const all = entriesOf({ data });
  const paths = all.slice(0, entries).map((entry) => `${pathOf(entry)}/description`);
  const keys = ['', ...all.slice(entries).map(({ name }) => `[name='${name}']`)];
  const subscriptions = keys.map((key) => onChange(`${INTERFACES}/interface${key}/description`));
  const publisher = await createPublisher(options);
  const router = await publisher.addDevice({ name: 'r1', data });
  await router.configure(configFor({ port }, subscriptions));
  return {
    ...senderOf(publisher),
    router,
    change(first, count) {
      for (let sequence = first; sequence < first + count; sequence++) {
        router.set(pickFor(sequence, paths), descriptionFor(sequence));
      }
    },
  };
}
