import { describe, expect, it } from 'vitest';
import { DeviceQueues, Scheduler } from './scheduler.js';

describe('the scheduler', () => {
  it.each([1, 40])('shares the bytes by weight when each message leaves in %i pieces', (pieces) => {
    const device = new DeviceQueues<any>();
    const scheduler = new Scheduler<any>();
    const blank = {
      device,
      servable: true,
      dscp: 0,
      order: 0,
      heapIndex: -1,
      startTag: 0,
      rank: 0,
      since: 0,
    };
    const queues = [75, 25].map((weight) => ({ ...blank, weight, messages: 0 }));
    for (const queue of queues) scheduler.offer(queue);
    for (let count = 0; count < 100; count++) {
      const turn = scheduler.next();
      for (let piece = 0; piece < pieces; piece++) scheduler.charge(turn, 12_000 / pieces);
      turn.messages++;
    }
    expect(queues.map(({ messages }) => messages)).toEqual([75, 25]);
  });
});
