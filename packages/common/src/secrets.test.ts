import { expect, it } from 'vitest';
import { withoutSecrets } from './secrets.js';

it('leaves secrets out of what is logged, wherever a call has them', () => {
  const call = (secret: string) => ({
    config: { 'm:user': [{ name: 'ops', password: secret, 'ct:cleartext-private-key': secret }] },
    edits: [
      { target: '/m:user=ops/password', value: secret },
      { path: '/m:user=ops/description', value: 'shown' },
    ],
  });
  expect(withoutSecrets(call('hunter2'))).toEqual(call('(not shown)'));
});
