// The results that the console's page reads. Nothing here may import Node's types, which the page lacks.

import type { Sample } from '../ledger/sample.js';

export interface StatusView {
  readonly sample: Sample;
  readonly clock: 'real' | 'virtual';
  readonly to: string | undefined;
  readonly loss: number;
  readonly groups: readonly { readonly name: string; readonly size: number; readonly up: number }[];
  /** Real time since the workers started. */
  readonly uptimeMs: number;
  readonly workers: readonly { readonly state: string; readonly devices: number; readonly busyMs: number }[];
  readonly warnings: readonly string[];
  readonly actions: readonly { readonly timeMs: number; readonly method: string; readonly params: object }[];
}

export interface DevicesView {
  readonly total: number;
  readonly devices: readonly {
    readonly name: string;
    readonly address?: string;
    readonly up: boolean;
    readonly added: boolean;
  }[];
}

export interface SubscriptionView {
  readonly id: number;
  readonly configured: boolean;
  readonly trigger: 'periodic' | 'on-change' | 'stream';
  readonly periodMs: number | undefined;
  readonly selects: string;
  readonly state: string;
  readonly receivers: readonly { readonly name: string; readonly state: string; readonly sent: number }[];
}

export interface LinkView {
  readonly name: string;
  readonly up: boolean;
}

export interface UpdateView {
  readonly eventTime: number;
  readonly bytes: number;
  /** Its JSON, or the start of that. */
  readonly text: string;
  readonly whole: boolean;
}
