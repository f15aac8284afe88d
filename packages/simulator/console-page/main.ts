import type { StatusView } from '../src/control/views.js';
import { count, counted, elapsed } from '../src/ledger/figures.js';
import { showDevices } from './device-list.js';
import { showDevice } from './device.js';
import { field, fill, find, showProblem, write, writeState } from './dom.js';
import { addHistory, showFigures } from './plots.js';
import { call } from './rpc.js';

const INTERVAL_MS = 2000;

const group = find('#group') as HTMLSelectElement;
let previous: StatusView | undefined;

async function refresh(): Promise<void> {
  const searching = field('#search').value !== '';
  const [series, status] = await Promise.all([
    previous ? undefined : call('series'),
    call('status'),
    showDevice(),
    searching ? undefined : showDevices(),
  ]);
  const { sample, to, clock, groups, loss } = status;
  if (series) {
    addHistory(series);
    group.replaceChildren(...groups.map(({ name }) => new Option(name)));
    find('#group-choice').hidden = groups.length < 2;
    find('#set-size').hidden = find('#set-period').hidden = groups.length === 0;
  }
  const time = `${elapsed(Math.floor(sample.timeMs / 1000) * 1000)}${clock === 'virtual' ? ' of virtual time' : ''}`;
  const about = [
    `${counted(sample.devices, 'device')} up`,
    time,
    `${count(sample.messages)} messages sent${to ? ` to ${to}` : ''}`,
  ];
  write(find('#about'), about.join(' · '));
  field('#set-size input').placeholder = String(groups[group.selectedIndex]?.up ?? '');
  field('#set-loss input').placeholder = String(Number((loss * 100).toPrecision(6)));
  showFigures(status);
  showLog(status);
  // A search of a large fleet is the one costly call, so it is repeated only when the fleet has changed.
  const fleetChanged = sample.devices !== previous?.sample.devices;
  previous = status;
  if (searching && fleetChanged) await showDevices();
}

function showLog({ actions, warnings }: StatusView): void {
  const entries = [
    ...actions.toReversed().map(({ timeMs, method, params }) => {
      const values = Object.entries(params).map(([name, value]) => `${name} ${JSON.stringify(value)}`);
      return { time: elapsed(timeMs), text: `${method}: ${values.join(', ')}` };
    }),
    ...warnings.toReversed().map((text) => ({ time: 'warning', text })),
  ];
  find('#log').hidden = entries.length === 0;
  fill('#entries', entries, (row, { time, text }) => {
    write(find('.time', row), time);
    write(find('.text', row), text);
    row.classList.toggle('warning', time === 'warning');
  });
}

function onSubmit(selector: string, act: (value: string) => Promise<null>): void {
  find(selector).onsubmit = (event) => {
    event.preventDefault();
    const button = field(`${selector} button`);
    button.disabled = true;
    act(field(`${selector} input`).value.trim())
      .catch(showProblem)
      .finally(() => (button.disabled = false));
  };
}

onSubmit('#set-size', (size) => call('ramp', { devices: Number(size), group: group.value }));
onSubmit('#set-period', (period) => call('setPeriod', { period, group: group.value }));
onSubmit('#set-loss', (percent) => call('setLoss', { loss: Number(percent) / 100 }));

async function poll(): Promise<void> {
  // A page that nobody sees costs the fleet nothing.
  if (!document.hidden) {
    const live = await refresh().then(
      () => true,
      () => false,
    );
    writeState(find('#connection'), live ? 'live' : 'no answer', live ? 'good' : 'bad');
    document.body.classList.toggle('ended', !live);
  }
  setTimeout(() => void poll(), INTERVAL_MS);
}

void poll();
