import type { OriginFilter, Principal } from '@yangcast/workers';
import { DataError, type Encoding } from '@yangcast/yang';
import type { DataTree, ReadOptions } from '../api/device.js';
import { OptionError } from '../errors.js';
import { toJsonText } from '../json-text.js';
import { checkArray, checkFlag, checkNames, checkText, oneOf } from '../option-checks.js';
import type { PublishingDevice } from '../subscriptions/publishing-device.js';
import { editsText } from './editing.js';

/** The program that embeds the publisher, which no access rule binds. */
const HOST: Principal = { user: undefined, groups: [], authenticated: true };

export async function readEncoded(
  device: PublishingDevice,
  encoding: Encoding,
  options: ReadOptions,
  reader = HOST,
): Promise<Buffer> {
  checkNames(options, [
    'datastore',
    'path',
    'xpath',
    'subtree',
    'content',
    'withDefaults',
    'withOrigin',
    'originFilter',
    'edits',
    'acceptedEdits',
  ]);
  const { path = '/', xpath, subtree, withDefaults, withOrigin = false } = options;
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
  if (withDefaults !== undefined)
    oneOf('withDefaults', withDefaults, ['explicit', 'trim', 'report-all', 'report-all-tagged']);
  checkFlag('withOrigin', withOrigin);
  const originFilter = options.originFilter && checkOriginFilter(options.originFilter);
  const edits = options.edits && editsText(options.edits);
  const acceptedEdits = options.acceptedEdits && editsText(options.acceptedEdits);
  if ((withOrigin || originFilter) && store !== 'operational')
    throw new OptionError('only the operational datastore has origins');
  if ((edits ?? acceptedEdits) && store !== 'running')
    throw new OptionError("edits needs datastore: 'running'");
  const annotated = withOrigin || withDefaults === 'report-all-tagged';
  if (annotated && encoding === 'cbor') throw new OptionError('CBOR has no annotations; read JSON or XML');

  const chunks = await device.inTurn(() => {
    device.model.paths.get(path);
    if (annotated && device.port.spansShards({ store, filter }))
      throw new DataError(
        'invalid-value',
        'partitioned lists cannot be read with annotations; leave them out with a filter',
      );
    if (store === 'operational') device.subscriptions.stateWriter.write();
    return device.port.request<Uint8Array[]>({
      type: 'read',
      query: { store, filter, reader, encoding },
      path,
      content,
      withDefaults,
      withOrigin,
      originFilter,
      edits,
      acceptedEdits,
    });
  });
  return Buffer.concat(chunks);
}

function checkOriginFilter(filter: OriginFilter): OriginFilter {
  checkNames(filter, ['origins', 'negated']);
  const { origins, negated = false } = filter;
  checkArray('origins', origins);
  for (const origin of origins) checkText('an origin', origin);
  checkFlag('negated', negated);
  return { origins: [...origins], negated };
}

export async function getTree(
  device: PublishingDevice,
  options: ReadOptions,
  reader?: Principal,
): Promise<DataTree> {
  return JSON.parse((await readEncoded(device, 'json', options, reader)).toString()) as DataTree;
}
