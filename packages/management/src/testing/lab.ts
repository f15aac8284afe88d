import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createPublisher, VirtualClock, type DeviceOptions, type PublisherOptions } from '@yangcast/engine';
import { onTestFinished } from 'vitest';
import { serve, type ServeOptions } from '../index.js';

export const PASSWORD = 'correct: horse';
export const USERS = [
  { name: 'ops', password: PASSWORD },
  { name: 'guest', password: PASSWORD },
];

export const LAB = `module lab {
  yang-version 1.1; namespace "urn:test:lab"; prefix lab;
  revision 2026-01-01;
  description "<a> & \\"b\\" ]]>]]>";
  container box {
    leaf label { type string; }
    leaf secret { type string; }
    leaf temperature { type int16; config false; }
    leaf-list resolver { type string; ordered-by user; }
    list port {
      key name; ordered-by user;
      leaf name { type string; }
      leaf mtu { type uint16; }
      container queue { leaf size { type uint8; } }
    }
  }
  notification door { leaf open { type boolean; } }
}`;

const CONFIG = { 'lab:box': { label: 'one', port: [{ name: 'a/1', mtu: 1500, queue: { size: 4 } }] } };

/** Lets `guest` read all but the secret, and write nothing. */
export const NACM = {
  'ietf-netconf-acm:nacm': {
    groups: {
      group: [
        { name: 'admins', 'user-name': ['ops'] },
        { name: 'guests', 'user-name': ['guest'] },
      ],
    },
    'rule-list': [
      { name: 'admins', group: ['admins'], rule: [{ name: 'all', action: 'permit' }] },
      {
        name: 'guests',
        group: ['guests'],
        rule: [{ name: 'secret', path: '/lab:box/secret', action: 'deny' }],
      },
    ],
  },
};

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'yangcast-management-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** One served device on 127.0.0.1, under a virtual clock, closed when the test ends. */
export async function lab(
  options: Partial<ServeOptions> = {},
  device: Partial<DeviceOptions> = {},
  publisherOptions: PublisherOptions = {},
) {
  const clock = new VirtualClock(Date.parse('2026-01-01T00:00:00Z'));
  const datagrams: string[] = [];
  const send = (parts: readonly Uint8Array[]) => void datagrams.push(Buffer.concat(parts).toString());
  const publisher = await createPublisher({
    yang: { texts: [LAB] },
    pool: { workers: 0 },
    egress: { rate: 'unlimited' },
    clock,
    transport: () => ({ open: () => ({ send }) }),
    ...publisherOptions,
  });
  onTestFinished(() => publisher.close());
  const router = await publisher.addDevice({ name: 'r1', config: CONFIG, ...device });
  const warnings: string[] = [];
  const management = await serve(publisher, {
    ...(options.restconf ? {} : { netconf: { port: 0 } }),
    users: USERS,
    onWarning: (message) => warnings.push(message),
    ...options,
  });
  onTestFinished(() => management.close());
  const running = async () => (await router.get({ datastore: 'running' }))['lab:box'] as any;
  return {
    clock,
    publisher,
    router,
    management,
    warnings,
    datagrams,
    running,
    port: management.netconfPort!,
  };
}
