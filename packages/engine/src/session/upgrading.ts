import type { JsonText } from '@yangcast/workers';
import { parseTree, treeToJson } from '@yangcast/yang';
import type { LoadedModel } from '../model/catalog.js';
import { Plan } from '../subscriptions/plan.js';
import type { PublishingDevice } from '../subscriptions/publishing-device.js';

/**
 * Moves a running device to other modules. Its subscriptions are modified, or terminated where a pin or a filter
 * no longer holds. If the data does not fit, nothing changes.
 */
export async function upgradeDevice(
  device: PublishingDevice,
  model: LoadedModel,
  data: JsonText | undefined,
): Promise<void> {
  const { port, plan: old } = device;
  const control = parseTree(model.schema.root, treeToJson(old.model.schema.root, old.control), {
    configOnly: true,
  });
  model.access.policy(control);
  const plan = new Plan(model, old.limits, control);
  await port.request({ type: 'upgrade', model: model.id, data, dryRun: true });
  device.checkAvailable();

  // With no wait between these steps, no change falls between the old feeds and the new.
  device.subscriptions.interrupt();
  const upgraded = port.request({ type: 'upgrade', model: model.id, data, dryRun: false });
  device.subscriptions.stateWriter.changed();
  device.adopt(plan);
  if (model.contentId !== old.model.contentId) {
    const value = JSON.stringify({ 'content-id': model.contentId });
    port.send({ type: 'emit', path: '/ietf-yang-library:yang-library-update', value, stream: undefined });
  }
  await upgraded;
}
