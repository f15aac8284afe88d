/** A device of a topology. */
export class Node {
  readonly ports: Port[] = [];
  /** Its place in its group. */
  offset = 0;

  constructor(
    readonly name: string,
    /** The place of its group in the scenario. */
    readonly group: number,
  ) {}

  addPort(name?: string): Port {
    const port: Port = { node: this, name };
    this.ports.push(port);
    return port;
  }
}

export interface Port {
  readonly node: Node;
  /** Without one, it is the interface at the same place in the device's data. */
  name: string | undefined;
  /** A port that leads out of the lab has none. */
  peer?: Port;
}

export function connect(one: Port, other: Port): void {
  one.peer = other;
  other.peer = one;
}
