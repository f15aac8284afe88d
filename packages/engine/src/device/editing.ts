import type { Author, Edit } from '@yangcast/workers';
import { DataError, isJsonObject } from '@yangcast/yang';
import type { WriteOptions } from '../api/device.js';
import { toJsonText } from '../json-text.js';
import { checkNames, oneOf } from '../option-checks.js';
import { editPlan } from '../subscriptions/plan-edits.js';
import type { DeviceCore } from './device-core.js';

/** Commits edits, all or nothing. Subscriptions follow a change of configuration once the shard has accepted it. */
export function editDevice(
  device: DeviceCore,
  list: readonly Edit[],
  options: WriteOptions,
  author?: Author,
): Promise<void> {
  checkNames(options, ['datastore']);
  const store = oneOf('datastore', options.datastore ?? 'operational', [
    'running',
    'intended',
    'operational',
  ]);
  if (store === 'intended')
    throw new DataError('invalid-value', 'the intended datastore is read-only; write to running');
  if (!Array.isArray(list) || !list.every(isJsonObject)) {
    throw new DataError('invalid-value', 'the edits must be an array of { operation, target, value }');
  }
  const edits = toJsonText(list);
  const commit = (): Promise<void> => device.port.request({ type: 'edit', store, edits, author });
  if (store === 'operational')
    return device.port.commitsInTwoPhases ? device.exclusively(commit) : device.inTurn(commit);

  return device.exclusively(async () => {
    const plan = editPlan(device.plan, JSON.parse(edits) as Edit[], author && device.rights(author));
    device.subscriptions.check(plan);
    await commit();
    if (plan !== device.plan) device.adopt(plan);
  });
}
