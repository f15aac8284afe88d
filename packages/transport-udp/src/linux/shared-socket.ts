import { constants } from 'node:os';
import { familyOf, formatEndpoint, withoutZone } from '@yangcast/common';
import { sendError, type EgressEvents, type FlowOwner, type Route } from '../send/flow.js';
import * as c from './constants.js';
import type { Libc } from './libc.js';
import { MessageVector } from './message-vector.js';
import { LinuxSocket, readSocketAddress } from './socket.js';

const SO_EE_ORIGIN_LOCAL = 1;
/** Each ICMP error cuts a sendmmsg short. Where they are only counted, one sample in this time is enough. */
const ICMP_PAUSE_MS = 1000;

interface Member {
  readonly route: Route;
  readonly owner: FlowOwner;
}

/** One unconnected socket for all flows with the same family, local port and device. */
export class SharedSocket {
  readonly fd: number;
  /** Whether the kernel may be asked to cut runs into datagrams (UDP_SEGMENT). */
  offload: boolean;
  private readonly socket: LinuxSocket;
  private readonly errors: MessageVector;
  private readonly membersByDestination = new Map<string, Set<Member>>();
  private pausedUntil: number | undefined;

  constructor(
    libc: Libc,
    route: Route,
    offload: boolean,
    private readonly events: EgressEvents,
  ) {
    this.socket = LinuxSocket.forSending(libc, familyOf(route.remoteAddress));
    // Each worker has a socket of its own on a fixed source port.
    if (route.localPort !== 0) this.socket.setOption(c.SOL_SOCKET, c.SO_REUSEPORT, 1);
    this.socket.bind(undefined, route.localPort, route.device);
    if (events.anySource) this.socket.allowAnySource();
    this.socket.setIpOption('receiveErrors', 1);
    this.fd = this.socket.fd;
    events.socket?.(this.fd, true);
    // A kernel that does not know the control message would ignore it and send one long datagram.
    this.offload = offload && this.socket.setOption(c.SOL_UDP, c.UDP_SEGMENT, 0);
    this.errors = new MessageVector(libc, 16);
  }

  get unused(): boolean {
    return this.membersByDestination.size === 0;
  }

  join(member: Member): void {
    const destination = destinationOf(member.route);
    const members = this.membersByDestination.get(destination) ?? new Set();
    this.membersByDestination.set(destination, members.add(member));
  }

  leave(member: Member): void {
    const destination = destinationOf(member.route);
    const members = this.membersByDestination.get(destination);
    members?.delete(member);
    if (members?.size === 0) this.membersByDestination.delete(destination);
  }

  /** Empties the error queue. Tells whether it held ICMP errors, which make an unrelated send fail. */
  readIcmpErrors(): boolean {
    const closedPorts = new Set<string>();
    let found = false;
    for (let count; (count = this.errors.receive(this.fd, c.MSG_ERRQUEUE)) > 0;) {
      for (let slot = 0; slot < count; slot++) {
        // struct sock_extended_err starts with the errno and the origin.
        if (((this.errors.receivedControlWord(slot, 1) ?? 0) & 0xff) === SO_EE_ORIGIN_LOCAL) continue;
        found = true;
        this.events.unreachable();
        if (this.errors.receivedControlWord(slot, 0) !== constants.errno.ECONNREFUSED) continue;
        const { address, port } = readSocketAddress(this.errors.receivedName(slot));
        closedPorts.add(formatEndpoint(address, port));
      }
    }
    if (this.events.failWhenUnreachable) for (const port of closedPorts) this.failFlowsTo(port);
    else if (found) this.pauseIcmpErrors();
    return found;
  }

  resumeIcmpErrorsIfDue(): void {
    if (this.pausedUntil === undefined || performance.now() < this.pausedUntil) return;
    this.pausedUntil = undefined;
    this.socket.setIpOption('receiveErrors', 1);
  }

  close(): void {
    this.events.socket?.(this.fd, false);
    this.socket.close();
  }

  private pauseIcmpErrors(): void {
    this.pausedUntil = performance.now() + ICMP_PAUSE_MS;
    this.socket.setIpOption('receiveErrors', 0);
  }

  private failFlowsTo(destination: string): void {
    const members = this.membersByDestination.get(destination) ?? [];
    for (const member of members) member.owner.failed(sendError(member.route, constants.errno.ECONNREFUSED));
  }
}

function destinationOf(route: Route): string {
  return formatEndpoint(withoutZone(route.remoteAddress), route.remotePort);
}
