import { expect, it, onTestFinished } from 'vitest';
import { launchChromium } from '../../scripts/chromium.js';
import { scratch } from '../testing/command.js';
import { INTERFACES, withConsole } from '../testing/rpc.js';

const TAG = '<img src=x onerror=alert(1)>';

it('the page shows names as text, steers the fleet and loads nothing from outside', async () => {
  const { folder, json } = scratch();
  const flags = '--devices 60 --behaviour none --workers 2 --pcap a.pcap --report a.json';
  const { url, call, interrupt } = await withConsole(flags, folder);
  const entry = { name: '<b>eth0</b>', description: '</pre><script>alert(2)</script>', 'oper-status': 'up' };
  await call('addDevice', { name: TAG, data: { 'ietf-interfaces:interfaces': { interface: [entry] } } });
  await call('subscribe', { device: TAG, path: INTERFACES, period: '1s', to: '127.0.0.1:10003' });

  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const troubles: string[] = [];
  page.on('dialog', (dialog) => troubles.push(dialog.message()));
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('console', (message) => troubles.push(message.text()));
  page.on('request', (request) => request.url().startsWith(url.origin) || troubles.push(request.url()));
  const shows = (selector: string, hasText: string | RegExp) =>
    page.locator(selector, { hasText }).first().waitFor();
  const submit = async (label: string, value: string) => {
    await page.getByLabel(label, { exact: true }).fill(value);
    await page.keyboard.press('Enter');
  };

  await page.goto(url.href);
  await shows('#range', '1–50 of 61');
  await shows('#rate b', /^[1-9]\d* msg\/s/);
  expect(await page.locator('.plot canvas').count()).toBe(3);
  expect(await page.locator('#workers li').count()).toBe(2);

  await page.getByLabel('Search the devices').fill('<IMG');
  await page.getByRole('button', { name: TAG }).click();
  await shows('#device-name', TAG);
  await shows('#subscriptions li', /every 1s.*active/s);
  await shows('#update', entry.description);
  await page.getByRole('button', { name: entry.name }).click();
  await shows('#update', '"oper-status": "down"');
  await shows('#entries', TAG);
  expect(await page.locator('main img, main script, #links b').count()).toBe(0);
  expect(await page.getByRole('button', { name: 'Reboot' }).isVisible()).toBe(false);

  await page.getByLabel('Search the devices').fill('router-7');
  await page.getByRole('button', { name: 'router-7' }).click();
  await page.getByRole('button', { name: 'Reboot' }).click();
  await shows('#device-state', 'down');
  await submit('Period', 'soon');
  await shows('#problem', 'soon');
  await submit('Period', '500ms');
  await submit('Fleet size', '5');
  await submit('Loss, %', '50');
  await shows('#about', '6 devices up');
  await shows('#loss b', /^[1-9]/);

  await page.setViewportSize({ width: 360, height: 700 });
  await expect.poll(() => page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  expect(troubles).toEqual([]);

  await interrupt();
  await shows('#connection', 'no answer');
  const methods = json('a.json').actions.map(({ method }: any) => method);
  expect(methods.slice(2).sort()).toEqual(['ramp', 'reboot', 'setLink', 'setLoss', 'setPeriod']);
}, 120_000);
