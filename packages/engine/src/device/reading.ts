import type { Principal } from '@yangcast/workers';
import type { Encoding } from '@yangcast/yang';
import type { DataTree, ReadOptions } from '../api/device.js';
import { OptionError } from '../errors.js';
import { toJsonText } from '../json-text.js';
import { checkNames, oneOf } from '../option-checks.js';
import type { DeviceCore } from './device-core.js';

/** The program that embeds the publisher, which no access rule binds. */
const HOST: Principal = { user: undefined, groups: [], authenticated: true };

export async function readEncoded(
  device: DeviceCore,
  encoding: Encoding,
  options: ReadOptions,
  reader = HOST,
): Promise<Buffer> {
  checkNames(options, ['datastore', 'path', 'xpath', 'subtree', 'content']);
  const { path = '/', xpath, subtree } = options;
  const datastore = oneOf('datastore', options.datastore ?? 'operational', [
    'running',
    'intended',
    'operational',
  ]);
  const content = oneOf('content', options.content ?? 'all', ['all', 'config', 'state']);
  if (xpath !== undefined && subtree !== undefined) throw new OptionError('give xpath or subtree, not both');
  if (xpath !== undefined && typeof xpath !== 'string') throw new OptionError('xpath must be text');
  const filter = xpath === undefined && subtree === undefined ? undefined : toJsonText({ xpath, subtree });
  const store = datastore === 'operational' ? datastore : 'running';

  const chunks = await device.inTurn(() => {
    device.model.paths.get(path);
    if (store === 'operational') device.subscriptions.publishState();
    return device.port.request<Uint8Array[]>({
      type: 'read',
      query: { store, filter, reader, encoding },
      path,
      content,
    });
  });
  return Buffer.concat(chunks);
}

export async function getTree(
  device: DeviceCore,
  options: ReadOptions,
  reader?: Principal,
): Promise<DataTree> {
  return JSON.parse((await readEncoded(device, 'json', options, reader)).toString()) as DataTree;
}
