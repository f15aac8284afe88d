import { isInnerNode, type InnerNode, type JsonObject, type SchemaNode } from '@yangcast/yang';
import type { DeviceModel, TransportFeatures } from './device-model.js';
import { DATASTORES } from './yang-library.js';

export interface CapabilityFacts {
  readonly minPeriodCentiseconds: number;
  readonly maxNodesPerUpdate: number;
  /** Nodes that on-change subscriptions leave out, besides the counters. */
  readonly notNotifiable: readonly SchemaNode[];
  readonly transport: TransportFeatures;
}

const CAPABILITIES = 'ietf-notification-capabilities:subscription-capabilities';
const CONFIG_AND_STATE = 'config-changes state-changes';

/** The capabilities of RFC 9196, with those of the versioning, envelope and transport drafts. */
export function systemCapabilities(model: DeviceModel, facts: CapabilityFacts): JsonObject {
  const silent = silentNodes(model.schema.root, new Set(facts.notNotifiable));
  return {
    'ietf-system-capabilities:system-capabilities': {
      'datastore-capabilities': DATASTORES.map((datastore) => ({
        datastore,
        'per-node-capabilities':
          datastore === 'ietf-datastores:operational'
            ? perNodeCapabilities(silent, CONFIG_AND_STATE)
            : perNodeCapabilities(
                silent.filter((node) => node.config),
                'config-changes',
              ),
      })),
      [CAPABILITIES]: {
        'max-nodes-per-update': facts.maxNodesPerUpdate,
        'periodic-notifications-supported': CONFIG_AND_STATE,
        'minimum-update-period': facts.minPeriodCentiseconds,
        'on-change-supported': CONFIG_AND_STATE,
        'minimum-dampening-period': 0,
        'supported-excluded-change-type': ['all'],
        'ietf-yang-push-revision:yang-push-module-revision-supported': true,
        'ietf-yp-notification:notification-metadata': {
          envelope: true,
          metadata: { 'hostname-sequence-number': true },
        },
        'ietf-yp-observation:yang-push-observation-time-supported': true,
        'ietf-yp-transport-capabilities:transport-capabilities': {
          'transport-capability': [udpNotifCapability(facts.transport)],
        },
      },
    },
  };
}

/** The first entry that selects a node decides, so the exceptions come before the whole datastore. */
function perNodeCapabilities(silent: readonly SchemaNode[], supported: string): JsonObject[] {
  const exceptions = silent.map((node) => ({
    'node-selector': node.lineage.map((step) => `/${step.member}`).join(''),
    [CAPABILITIES]: { 'on-change-supported': '' },
  }));
  const rest = {
    'node-selector': '/',
    [CAPABILITIES]: { 'periodic-notifications-supported': supported, 'on-change-supported': supported },
  };
  return [...exceptions, rest];
}

/** The highest nodes whose whole subtree is not on-change notifiable (RFC 8641 §3.10). */
function silentNodes(parent: InnerNode, marked: ReadonlySet<SchemaNode>): SchemaNode[] {
  return parent.children.flatMap((node) => {
    if (marked.has(node) || hasOnlyCounters(node)) return [node];
    return isInnerNode(node) ? silentNodes(node, marked) : [];
  });
}

function hasOnlyCounters(node: SchemaNode): boolean {
  return node.hasCounters && (!isInnerNode(node) || node.children.every(hasOnlyCounters));
}

function udpNotifCapability({ dtls }: TransportFeatures): JsonObject {
  return {
    'transport-protocol': 'ietf-udp-notif-transport:udp-notif',
    ...(dtls && { 'security-protocol': ['ietf-yp-transport-capabilities:dtls12'] }),
    'encoding-format': [
      'ietf-subscribed-notifications:encode-json',
      'ietf-subscribed-notifications:encode-xml',
      'ietf-udp-notif-transport:encode-cbor',
    ],
  };
}
