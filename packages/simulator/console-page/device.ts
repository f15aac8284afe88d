import type { LinkView, SubscriptionView, UpdateView } from '../src/control/views.js';
import { count, elapsed, scaled } from '../src/ledger/figures.js';
import { field, fill, find, showProblem, write, writeState } from './dom.js';
import { call, Refusal } from './rpc.js';

const MOST_LINKS = 500;
/** A device with many links is read less often. */
const MS_PER_LINK = 100;
const LONGEST_WAIT_MS = 30_000;
const TOKENS = /"(?:[^"\\]|\\.)*"?|\{\}|\[\]|\[null\]|[^"]/gs;

let device: string | undefined;
let subscription: number | undefined;
let lastRequest = 0;
let linksDue = 0;

export function chosenDevice(): string | undefined {
  return device;
}

export function chooseDevice(name: string, added: boolean): void {
  find('#reboot').hidden = added;
  [device, subscription] = [name, undefined];
  refresh();
}

export async function showDevice(): Promise<void> {
  if (device === undefined) return;
  const request = ++lastRequest;
  const name = device;
  const asked = subscription;
  const answers = await Promise.all([
    call('subscriptions', { device }),
    performance.now() < linksDue ? undefined : call('links', { device }),
    asked === undefined ? null : call('latestUpdate', { device, subscription }).catch(onlyRefusal),
  ]).catch(onlyRefusal);
  if (request !== lastRequest) return;
  const up = !(answers instanceof Refusal);
  find('#device').hidden = false;
  find('#device-up').hidden = field('#reboot').disabled = !up;
  write(find('#device-name'), name);
  writeState(find('#device-state'), up ? 'up' : 'down', up ? 'good' : 'bad');
  if (!up) return;
  const [subscriptions, links, update] = answers;
  if (!subscriptions.some(({ id }) => id === asked)) subscription = subscriptions[0]?.id;
  if (links) showLinks(name, links);
  showSubscriptions(subscriptions);
  if (subscription === asked) showUpdate(update);
  else await showDevice();
}

function onlyRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  throw error;
}

function refresh(): void {
  linksDue = 0;
  showDevice().catch(showProblem);
}

function showLinks(name: string, links: readonly LinkView[]): void {
  linksDue = performance.now() + Math.min(links.length * MS_PER_LINK, LONGEST_WAIT_MS);
  const shown = links.length > MOST_LINKS ? `the first ${MOST_LINKS} of ${count(links.length)}; ` : '';
  write(find('#links-note'), links.length > 0 ? `${shown}click one to take it down or up` : 'none');
  fill('#links', links.slice(0, MOST_LINKS), (button, { name: link, up }) => {
    writeState(button, link, up ? 'good' : 'bad');
    button.title = up ? `Take ${link} down` : `Bring ${link} up`;
    button.onclick = () => void call('setLink', { device: name, link, up: !up }).then(refresh, showProblem);
  });
}

function showSubscriptions(subscriptions: readonly SubscriptionView[]): void {
  fill('#subscriptions', subscriptions, (row, { id, trigger, periodMs = 0, selects, state, receivers }) => {
    const button = find('button', row);
    const states = state === 'valid' ? [...new Set(receivers.map((each) => each.state))].join(', ') : state;
    const period = periodMs < 1000 ? `${periodMs}ms` : elapsed(periodMs);
    write(find('.id', row), String(id));
    write(find('.trigger', row), trigger === 'periodic' ? `every ${period}` : trigger);
    write(find('.selects', row), selects);
    write(find('.sent', row), `${count(receivers.reduce((sum, { sent }) => sum + sent, 0))} sent`);
    writeState(find('.state', row), states, states === 'active' ? 'good' : 'neither');
    button.title = [selects, ...receivers.map((each) => `${each.name}: ${each.state}`)].join('\n');
    button.ariaCurrent = String(id === subscription);
    button.onclick = () => {
      subscription = id;
      refresh();
    };
  });
}

function showUpdate(update: UpdateView | Refusal | null): void {
  if (!update || update instanceof Refusal) {
    write(find('#update-note'), update?.message ?? 'none since you opened it');
    return write(find('#update'), '');
  }
  const time = new Date(update.eventTime).toISOString().slice(11, 23);
  write(find('#update-note'), `${time} UTC, ${scaled(update.bytes, 'B')} as JSON`);
  write(find('#update'), indent(update.text) + (update.whole ? '' : '\n…'));
}

/** Also works on a truncated message, which `JSON.parse` would refuse. */
function indent(json: string): string {
  let depth = 0;
  const newLine = (change: number): string => `\n${'  '.repeat((depth += change))}`;
  return json.replace(TOKENS, (token) => {
    if (token === '{' || token === '[') return token + newLine(1);
    if (token === '}' || token === ']') return newLine(-1) + token;
    return token === ',' ? token + newLine(0) : token === ':' ? ': ' : token;
  });
}

find('#reboot').onclick = () => void call('reboot', { devices: [device] }).then(refresh, showProblem);
