import { count } from '../src/ledger/figures.js';
import { chosenDevice, chooseDevice } from './device.js';
import { field, fill, find, showProblem, write } from './dom.js';
import { call } from './rpc.js';

/** The run searches and pages, so the size of the fleet does not matter here. */
const PAGE = 50;

const search = field('#search');
let offset = 0;
let lastRequest = 0;

export async function showDevices(): Promise<void> {
  const request = ++lastRequest;
  const { total, devices } = await call('devices', { search: search.value.trim(), offset, limit: PAGE });
  if (request !== lastRequest) return;
  if (devices.length === 0 && offset > 0) {
    offset = 0;
    return showDevices();
  }
  if (chosenDevice() === undefined && devices[0]) chooseDevice(devices[0].name, devices[0].added);
  fill('#devices', devices, (row, { name, address = '', up, added }) => {
    const button = find('button', row);
    write(find('.name', row), (button.title = name));
    write(find('.address', row), up ? address : 'down');
    find('.address', row).classList.toggle('bad', !up);
    button.ariaCurrent = String(name === chosenDevice());
    button.onclick = () => {
      chooseDevice(name, added);
      for (const other of find('#devices').querySelectorAll('button'))
        other.ariaCurrent = String(other === button);
    };
  });
  const range = `${count(offset + 1)}–${count(offset + devices.length)} of ${count(total)}`;
  write(find('#range'), total === 0 ? 'None' : range);
  field('#previous').disabled = offset === 0;
  field('#next').disabled = offset + PAGE >= total;
}

function turnTo(first: number): void {
  offset = Math.max(first, 0);
  find('#devices').scrollTop = 0;
  showDevices().catch(showProblem);
}

search.oninput = () => turnTo(0);
find('#previous').onclick = () => turnTo(offset - PAGE);
find('#next').onclick = () => turnTo(offset + PAGE);
