const INTERFACES = '/ietf-interfaces:interfaces/interface';

/**
 * Shuts one port down for work, or opens it again. It runs in the device's shard.
 *
 * @type {import('yangcast').Behaviour<{ everyMs: number }>}
 */
export default function maintenance(device, { everyMs }) {
  const ports = device.keys(INTERFACES);
  const port = `${INTERFACES}=${ports[Math.floor(device.random() * ports.length)]}`;

  device.every(everyMs, () => {
    // The draft is the entry's JSON. What the function changes in it becomes one commit.
    device.update(port, (draft) => {
      draft.enabled = !draft.enabled;
      draft['admin-status'] = draft['oper-status'] = draft.enabled ? 'up' : 'down';
      draft['last-change'] = new Date(device.now()).toISOString();
    });
  });
}
