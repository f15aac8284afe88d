import type { JsonObject } from '@yangcast/yang';
import { describe, expect, it } from 'vitest';
import { systemCapabilities } from './capabilities.js';
import { loadModel } from './device-model.js';
import { BARE_TRANSPORT, FAN_OPTIONS, FULL_TRANSPORT } from './testing/models.js';

const CAPABILITIES = 'ietf-notification-capabilities:subscription-capabilities';
const model = loadModel(FAN_OPTIONS, BARE_TRANSPORT);

function capabilities(marked: string[] = [], transport = BARE_TRANSPORT): JsonObject {
  const notNotifiable = model.schema.nodes.filter((node) => marked.includes(node.qualifiedName));
  const facts = { minPeriodCentiseconds: 5, maxNodesPerUpdate: 1000, notNotifiable, transport };
  return systemCapabilities(model, facts)['ietf-system-capabilities:system-capabilities'] as JsonObject;
}

/** Each selector of the fans module, and the last one, with its on-change support. */
function onChange(datastore: string, marked: string[] = []): unknown[] {
  const stores = capabilities(marked)['datastore-capabilities'] as JsonObject[];
  const store = stores.find((entry) => entry.datastore === `ietf-datastores:${datastore}`);
  return (store?.['per-node-capabilities'] as JsonObject[])
    .filter((entry) => !(entry['node-selector'] as string).startsWith('/ietf-'))
    .map((entry) => [entry['node-selector'], (entry[CAPABILITIES] as JsonObject)['on-change-supported']]);
}

describe('systemCapabilities', () => {
  it("states the publisher's limits", () => {
    expect(capabilities()[CAPABILITIES]).toMatchObject({
      'minimum-update-period': 5,
      'max-nodes-per-update': 1000,
    });
  });

  it('names the highest container of nothing but counters, and lone counters, before the rest', () => {
    expect(onChange('operational')).toEqual([
      ['/fans:fans/fan/totals', ''],
      ['/fans:fans/fan/health/stalls', ''],
      ['/', 'config-changes state-changes'],
    ]);
  });

  it('names a marked node, and nothing below it', () => {
    expect(onChange('operational', ['fans:health', 'fans:speed'])).toEqual([
      ['/fans:fans/fan/totals', ''],
      ['/fans:fans/fan/health', ''],
      ['/', 'config-changes state-changes'],
    ]);
  });

  it.each(['running', 'intended'])('names only configuration in %s', (datastore) => {
    expect(onChange(datastore, ['fans:target', 'fans:health'])).toEqual([
      ['/fans:fans/fan/target', ''],
      ['/', 'config-changes'],
    ]);
  });

  it('offers DTLS only where the transport has it', () => {
    expect(JSON.stringify(capabilities([], FULL_TRANSPORT))).toContain('dtls12');
    expect(JSON.stringify(capabilities([], BARE_TRANSPORT))).not.toContain('security-protocol');
  });
});
