import type { JsonText } from '@yangcast/workers';
import { parseTree, treeToJson } from '@yangcast/yang';
import type { ModelOptions } from '../api/options.js';
import { Plan } from '../subscriptions/plan.js';
import type { DeviceCore } from './device-core.js';

/**
 * Moves a running device to other modules. Its subscriptions are modified, or terminated where a pin or a filter
 * no longer holds. If the data does not fit, nothing changes.
 */
export async function upgradeDevice(
  device: DeviceCore,
  yang: ModelOptions,
  data: JsonText | undefined,
): Promise<void> {
  const { port, plan: old, services } = device;
  const model = await services.catalog.reload(yang);
  const control = parseTree(model.schema.root, treeToJson(old.model.schema.root, old.control), {
    configOnly: true,
  });
  model.access.policy(control);
  const plan = new Plan(model, old.limits, control);
  await port.request({ type: 'upgrade', model: model.id, data, dryRun: true });
  device.checkAvailable();

  // With no wait between these steps, no change falls between the old feeds and the new.
  for (const receiver of device.subscriptions.receivers) receiver.interrupt();
  const upgraded = port.request({ type: 'upgrade', model: model.id, data, dryRun: false });
  device.subscriptions.stateChanged();
  device.adopt(plan);
  if (model.contentId !== old.model.contentId) {
    const value = JSON.stringify({ 'content-id': model.contentId });
    port.send({ type: 'emit', path: '/ietf-yang-library:yang-library-update', value, stream: undefined });
  }
  await upgraded;
}
