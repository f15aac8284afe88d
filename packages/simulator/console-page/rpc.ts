import type { DevicesView, LinkView, StatusView } from '../src/control/views.js';
import type { SubscriptionView, UpdateView } from '../src/control/views.js';
import type { Sample } from '../src/ledger/sample.js';

interface Results {
  series: Sample[];
  status: StatusView;
  devices: DevicesView;
  subscriptions: SubscriptionView[];
  links: LinkView[];
  latestUpdate: UpdateView | null;
  reboot: null;
  ramp: null;
  setPeriod: null;
  setLoss: null;
  setLink: null;
}

interface Call {
  readonly method: string;
  readonly params: object;
  readonly resolve: (result: never) => void;
  readonly reject: (error: unknown) => void;
}

/** A JSON-RPC error, as opposed to a failed request. */
export class Refusal extends Error {}

const token = new URLSearchParams(location.search).get('token') ?? '';
const waiting: Call[] = [];

/** The calls of one tick share a request. */
export function call<Method extends keyof Results>(
  method: Method,
  params: object = {},
): Promise<Results[Method]> {
  if (waiting.length === 0) queueMicrotask(() => void send(waiting.splice(0)));
  return new Promise((resolve, reject) => waiting.push({ method, params, resolve, reject }));
}

async function send(calls: readonly Call[]): Promise<void> {
  try {
    const response = await fetch('rpc', {
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body: JSON.stringify(calls.map(({ method, params }, id) => ({ jsonrpc: '2.0', id, method, params }))),
    });
    if (!response.ok) throw new Error(await response.text());
    const replies = (await response.json()) as { id: number; result: never; error?: { message: string } }[];
    for (const { id, result, error } of replies) {
      if (error) calls[id]?.reject(new Refusal(error.message));
      else calls[id]?.resolve(result);
    }
  } catch (error) {
    for (const { reject } of calls) reject(error);
  }
}
