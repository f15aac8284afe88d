// The soak test's behaviour. In a worker it also answers questions about the heap.
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { BroadcastChannel, isMainThread, threadId } from 'node:worker_threads';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

export function heapMib() {
  collectGarbage();
  return getHeapStatistics().used_heap_size / 2 ** 20;
}

if (!isMainThread) {
  const channel = new BroadcastChannel('soak');
  channel.onmessage = ({ data }) => {
    if (data === 'measure') channel.postMessage({ thread: threadId, heap: heapMib() });
  };
}

export default function flap(device) {
  device.every(2000, () => device.set('/soak:port=p0/up', device.random() < 0.5));
}
