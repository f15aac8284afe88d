import type { Edit } from '../store/edit.js';
import { chassisIdOf } from './own-values.js';
import type { WiredPort } from './simulation.js';

export const LLDP = 'openconfig-lldp:lldp';

function chassis(name: string, number: number): object {
  return { 'system-name': name, 'chassis-id': chassisIdOf(number), 'chassis-id-type': 'MAC_ADDRESS' };
}

/** What a device tells its neighbours about itself. */
export function localSystem(name: string, number: number): Edit {
  const own = { enabled: true, ...chassis(name, number) };
  return { operation: 'merge', target: `/${LLDP}`, value: { config: own, state: own } };
}

/** A port has its peer for a neighbour while the link is up. */
export function neighbour({ key, peer }: WiredPort, up: boolean): Edit {
  const target = `/${LLDP}/interfaces/interface=${key}`;
  if (!up) return { operation: 'remove', target: `${target}/neighbors` };
  const name = decodeURIComponent(key);
  const own = { name, enabled: true };
  const state = {
    id: '1',
    ...chassis(peer.name, peer.number),
    'port-id': peer.port,
    'port-id-type': 'INTERFACE_NAME',
  };
  const value = { name, config: own, state: own, neighbors: { neighbor: [{ id: '1', state }] } };
  return { operation: 'merge', target, value: [value] };
}
