import type { Device } from '@yangcast/engine';

const CAPABILITIES = [
  'defaults:1.0?basic-mode=explicit',
  'depth:1.0',
  'yang-patch:1.0',
  'with-defaults:1.0',
  'with-operational-defaults:1.0',
  'with-origin:1.0',
];

/** RFC 8040 §9.1. Written when a client may ask for it, so that it costs other devices nothing. */
export function publishCapabilities(device: Device): void {
  const capability = CAPABILITIES.map((name) => `urn:ietf:params:restconf:capability:${name}`);
  device.set('/ietf-restconf-monitoring:restconf-state/capabilities', { capability });
}
