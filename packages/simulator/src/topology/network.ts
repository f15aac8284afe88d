import type { DeviceOptions, Edit } from '@yangcast/engine';
import type { SetPeer, Wiring } from '@yangcast/workers';
import type { FleetTraits, Group } from '../fleet/group.js';
import { uptimeOf } from '../generate/default-interfaces.js';
import type { ForeseenPorts } from './foreseen-ports.js';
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
  foreseen: ForeseenPorts | undefined;
  /** Set while it runs in this process. */
  shard?: { readonly peersDown: Set<Port>; setPeer?: SetPeer } | undefined;
}

/** Tells each end of a link what becomes of the other. Flaps and traffic need no telling: see `linkOf`. */
export class Network {
  private readonly states = new Map<Node, NodeState>();
  private frozen = false;

  constructor(
    private readonly groups: readonly Group[],
    private readonly traits: FleetTraits,
  ) {}

  /** For a device that is about to boot here. Its peers see it once its shard has told which ports work. */
  connect(node: Node): { readonly wiring: Wiring } & Pick<DeviceOptions, 'onLinks'> {
    const { seed, start } = this.traits;
    const state = this.stateOf(node);
    const shard: NodeState['shard'] = (state.shard = { peersDown: new Set() });
    const ports = node.ports.flatMap((port) => {
      if (!port.peer) return [];
      const peerUp = this.works(port.peer);
      if (!peerUp) shard.peersDown.add(port);
      const upSince = state.fromStart && peerUp && this.works(port) ? start : undefined;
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
    const { running, foreseen } = this.stateOf(node);
    if (!running) this.foresee(node, foreseen?.rebooted());
  }

  editElsewhere(node: Node, edits: readonly Edit[], configures: boolean): void {
    const { running, foreseen } = this.stateOf(node);
    if (running) this.foresee(node, foreseen?.after(edits, configures));
  }

  /** At the end of a run, devices stop without taking links down. */
  freeze(): void {
    this.frozen = true;
  }

  private foresee(node: Node, foreseen: ForeseenPorts | undefined): void {
    this.stateOf(node).foreseen = foreseen;
    this.change(node, true, foreseen?.down ?? new Set());
  }

  private change(node: Node, running: boolean, down: ReadonlySet<string>, time?: number): void {
    Object.assign(this.stateOf(node), { running, down });
    if (this.frozen) return;
    for (const port of node.ports) {
      if (!port.peer) continue;
      this.tell(port.peer, port, time);
      // A peer may have changed while this device booted.
      this.tell(port, port.peer);
    }
  }

  private tell(port: Port, peer: Port, time?: number): void {
    const { shard } = this.stateOf(port.node);
    const up = this.works(peer);
    if (!shard?.setPeer || shard.peersDown.has(port) !== up) return;
    if (up) shard.peersDown.delete(port);
    else shard.peersDown.add(port);
    shard.setPeer(keyOf(port), up, time);
  }

  private works(port: Port): boolean {
    const { running, down } = this.stateOf(port.node);
    return running && (down.size === 0 || !down.has(keyOf(port)));
  }

  private stateOf(node: Node): NodeState {
    let state = this.states.get(node);
    if (state) return state;
    const group = this.groups[node.group];
    const running = node.offset < (group?.initial ?? 0);
    const foreseen = group?.placement?.images[node.offset]?.foreseen;
    state = { running, fromStart: running, down: foreseen?.down ?? new Set(), foreseen };
    this.states.set(node, state);
    return state;
  }
}
