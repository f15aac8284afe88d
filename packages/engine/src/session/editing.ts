import { fromFailure, type Author, type Edit, type EditVerdict, type JsonText } from '@yangcast/workers';
import { DataError, isJsonObject } from '@yangcast/yang';
import type { WriteOptions } from '../api/device.js';
import { OptionError } from '../errors.js';
import { toJsonText } from '../json-text.js';
import { checkFlag, checkNames, oneOf } from '../option-checks.js';
import { editPlan } from '../subscriptions/plan-edits.js';
import type { PublishingDevice } from '../subscriptions/publishing-device.js';

/** Commits edits, all or nothing. Subscriptions follow a change of configuration once the shard has accepted it. */
export function editDevice(
  device: PublishingDevice,
  list: readonly Edit[],
  options: WriteOptions,
  author?: Author,
): Promise<void> {
  checkNames(options, ['datastore', 'validate', 'testOnly']);
  const store = oneOf('datastore', options.datastore ?? 'operational', [
    'running',
    'intended',
    'operational',
  ]);
  if (store === 'intended')
    throw new DataError('invalid-value', 'the intended datastore is read-only; write to running');
  const { validate = false, testOnly = false } = options;
  if (![true, false, 'all'].includes(validate))
    throw new OptionError("validate must be true, false or 'all'");
  checkFlag('testOnly', testOnly);
  if (validate && store !== 'running') throw new OptionError("validate needs datastore: 'running'");
  const { port } = device;
  const command = { store, edits: editsText(list), author };

  /** Resolves to the paths of the nodes that go as a side effect. */
  const test = async (): Promise<readonly string[]> => {
    const { removed, failures } = await port.request<EditVerdict>({
      type: 'test-edit',
      ...command,
      validate,
    });
    if (failures[0]) throw fromFailure(failures[0]);
    return removed;
  };
  if (store === 'operational') {
    const commit = async (): Promise<void> => {
      await (testOnly ? test() : port.request({ type: 'edit', ...command }));
    };
    return port.commitsInTwoPhases ? device.exclusively(commit) : device.inTurn(commit);
  }

  return device.exclusively(async () => {
    let plan = editPlan(device.plan, JSON.parse(command.edits) as Edit[], author && device.rights(author));
    device.subscriptions.check(plan);
    const removed = validate || testOnly ? await test() : [];
    if (removed.length > 0) {
      plan = editPlan(
        plan,
        removed.map((target) => ({ operation: 'remove', target })),
      );
      device.subscriptions.check(plan);
    }
    if (testOnly) return;
    await port.request({ type: 'edit', ...command, removed });
    if (plan !== device.plan) device.adopt(plan);
  });
}

export function editsText(list: readonly Edit[]): JsonText {
  if (Array.isArray(list) && list.every(isJsonObject)) return toJsonText(list);
  throw new DataError('invalid-value', 'the edits must be an array of { operation, target, value }');
}
