import { createPublisher } from '@yangcast/engine';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { plainChanges } from '../senders/plain.js';
import { interfaces } from '../workloads/interfaces.js';
import { distinctRoutes, loadRoutes, routeModel } from '../workloads/routes.js';
import { configFor, onChange } from '../workloads/subscriptions.js';
import { LatencyLog } from './latency-log.js';
import { SinkService } from './sink-service.js';

async function listen(keep = false) {
  const service = new SinkService();
  const { port } = await service.answer({ type: 'listen', keep });
  onTestFinished(() => service.close());
  return { service, port };
}

describe('the sink', () => {
  it('answers once the awaited messages have arrived', async () => {
    const { service, port } = await listen();
    const sender = await plainChanges(port, interfaces(2));
    const arrived = service.answer({ type: 'until', messages: 5 });
    sender.change(0, 5);
    await sender.close();
    expect(await arrived).toMatchObject({ messages: 5 });
  });

  it('gives up on messages after a silence, and does not count them', async () => {
    const { service } = await listen();
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const arrived = service.answer({ type: 'until', messages: 5 });
    await vi.advanceTimersToNextTimerAsync();
    expect(await arrived).toMatchObject({ messages: 0, bytes: 0 });
  });

  it('finds every route of a router that was loaded in chunks', async () => {
    const { service, port } = await listen(true);
    const model = routeModel([]);
    const publisher = await createPublisher({ yang: model.yang, pool: { workers: 0 } });
    onTestFinished(() => publisher.close());
    const router = await publisher.addDevice({ name: 'r1' });
    await loadRoutes(router, model, 5001);
    const read = await router.openSession().read('json', { xpath: model.filter });
    expect(distinctRoutes([Buffer.from(read), Buffer.from(read)])).toBe(5001);

    const few = `${model.filter}//route[starts-with(destination-prefix, '16.1.')]`;
    await router.configure(configFor({ port }, [onChange(few, { sync: true })]));
    await service.answer({ type: 'until', messages: 2 });
    expect(await service.answer({ type: 'drain' })).toMatchObject({ routes: 256 });
  });
});

describe('the latency log', () => {
  it('charges a stall to every change that was due during it', () => {
    const log = new LatencyLog({ first: 500, start: 1000, perSecond: 1000 });
    log.record(Buffer.from('"#499"'), 1100);
    log.record(Buffer.from('no change'), 1100);
    for (let sequence = 500; sequence < 600; sequence++) log.record(Buffer.from(`"#${sequence}"}`), 1100);

    const { count, p50, p99, max } = log.summary();
    expect([count, p50, p99, max].map(Math.round)).toEqual([100, 50, 99, 100]);
  });

  it('counts the changes of the run-up, and times only the later ones', () => {
    const log = new LatencyLog({ first: 10, start: 1000, perSecond: 1000, runUpMs: 2 });
    log.record(Buffer.from('"#10"'), 1500);
    log.record(Buffer.from('"#11"'), 1500);
    log.record(Buffer.from('"#12"'), 1003);
    expect(log.summary()).toMatchObject({ count: 3, max: 1 });
  });
});
