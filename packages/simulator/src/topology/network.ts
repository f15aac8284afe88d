import type { DeviceOptions, Edit } from '@yangcast/engine';
import type { SetPeer, Wiring } from '@yangcast/workers';
import type { FleetTraits, Group } from '../fleet/group.js';
import { uptimeOf } from '../generate/default-interfaces.js';
import type { PredictedPorts } from './predicted-ports.js';
import type { Node, Port } from './graph.js';
import { keyOf, linkOf } from './wiring.js';

/** A generated link came up at most so many seconds after its device. */
const LATEST_LINK_START = 90;

interface NodeState {
  running: boolean;
  /** Whether it has run since the start without a break. */
  fromStart: boolean;
  /** The keys of the ports that are down for a cause of their own. */
  down: ReadonlySet<string>;
  predicted: PredictedPorts | undefined;
  /** Set while it runs in this process. */
  shard?: { readonly peersDown: Set<Port>; setPeer?: SetPeer } | undefined;
}

/** Passes each port's state to its peer. Both ends compute flaps and traffic themselves: see `linkOf`. */
export class Network {
  private readonly states = new Map<Node, NodeState>();
  private frozen = false;

  constructor(
    private readonly groups: readonly Group[],
    private readonly traits: FleetTraits,
  ) {}

  /** For a device that is about to boot here. Its peers see it once its shard has reported which ports are up. */
  connect(node: Node): { readonly wiring: Wiring } & Pick<DeviceOptions, 'onLinks'> {
    const { seed, start } = this.traits;
    const state = this.stateOf(node);
    const shard: NodeState['shard'] = (state.shard = { peersDown: new Set() });
    const ports = node.ports.flatMap((port) => {
      if (!port.peer) return [];
      const peerUp = this.isUp(port.peer);
      if (!peerUp) shard.peersDown.add(port);
      const upSince = state.fromStart && peerUp && this.isUp(port) ? start : undefined;
      return { ...linkOf(port, port.peer, this.groups, seed), peerUp, upSince };
    });
    return {
      wiring: { age: uptimeOf(seed) - LATEST_LINK_START, flapsFrom: start, ports },
      onLinks: (down, time, setPeer) => {
        if (state.shard !== shard) return;
        shard.setPeer = setPeer;
        this.change(node, true, new Set(down), time);
      },
    };
  }

  /** A device goes down, here or in another slice. */
  stop(node: Node): void {
    const state = Object.assign(this.stateOf(node), { shard: undefined, fromStart: false });
    this.change(node, false, state.down);
  }

  /** A device of another slice runs, or boots now. */
  runElsewhere(node: Node): void {
    const { running, predicted } = this.stateOf(node);
    if (!running) this.predict(node, predicted?.rebooted());
  }

  editElsewhere(node: Node, edits: readonly Edit[], configures: boolean): void {
    const { running, predicted } = this.stateOf(node);
    if (running) this.predict(node, predicted?.after(edits, configures));
  }

  /** At the end of a run, devices stop without taking links down. */
  freeze(): void {
    this.frozen = true;
  }

  private predict(node: Node, predicted: PredictedPorts | undefined): void {
    this.stateOf(node).predicted = predicted;
    this.change(node, true, predicted?.down ?? new Set());
  }

  private change(node: Node, running: boolean, down: ReadonlySet<string>, time?: number): void {
    Object.assign(this.stateOf(node), { running, down });
    if (this.frozen) return;
    for (const port of node.ports) {
      if (!port.peer) continue;
      this.updatePeer(port.peer, port, time);
      // A peer may have changed while this device booted.
      this.updatePeer(port, port.peer);
    }
  }

  private updatePeer(port: Port, peer: Port, time?: number): void {
    const { shard } = this.stateOf(port.node);
    const up = this.isUp(peer);
    if (!shard?.setPeer || shard.peersDown.has(port) !== up) return;
    if (up) shard.peersDown.delete(port);
    else shard.peersDown.add(port);
    shard.setPeer(keyOf(port), up, time);
  }

  private isUp(port: Port): boolean {
    const { running, down } = this.stateOf(port.node);
    return running && (down.size === 0 || !down.has(keyOf(port)));
  }

  private stateOf(node: Node): NodeState {
    let state = this.states.get(node);
    if (state) return state;
    const group = this.groups[node.group];
    const running = node.offset < (group?.initial ?? 0);
    const predicted = group?.placement?.images[node.offset]?.predicted;
    state = { running, fromStart: running, down: predicted?.down ?? new Set(), predicted };
    this.states.set(node, state);
    return state;
  }
}
