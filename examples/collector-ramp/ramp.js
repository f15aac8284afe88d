import { fileURLToPath } from 'node:url';
import { loadScenario, runScenario, UdpNotifReceiver } from 'yangcast';

// The built-in receiver stands in for a collector.
let changes = 0;
const collector = await UdpNotifReceiver.listen({
  port: 0,
  onMessage: ({ payload }) => {
    if (payload.includes('ietf-yang-push:push-change-update')) changes++;
  },
});

const scenario = await loadScenario(fileURLToPath(new URL('scenario.yaml', import.meta.url)));
const report = await runScenario(
  { ...scenario, to: `127.0.0.1:${collector.port}` },
  { onWarning: console.warn },
);
await collector.drain();
const received = collector.stats();
await collector.close();

for (const { timeMs, devices, messages } of report.series) {
  console.log(`${(timeMs / 1000).toFixed(1)} s: ${devices} devices, ${messages} messages so far`);
}
console.log(
  `Sent ${report.sent.messages} messages. Received ${received.messages}, of which ${changes} were changes.`,
);
process.exitCode = received.messages === report.sent.messages ? 0 : 1;
