/** What tells a device from the others that share its tree. */
export class DeviceIdentity {
  /** Rises with each value that is read, which shows whether a result holds for this device alone. */
  reads = 0;

  constructor(
    /** From 1 up, below 2^24. */
    readonly number: number,
    readonly name = '',
    /** Milliseconds since the epoch. */
    readonly bootTime = 0,
  ) {}
}

const ANY_DEVICE = new DeviceIdentity(0);

/** The part of some values that is a device's own: ASCII that needs no escaping, of one length on all devices. */
export class DevicePart {
  /** A multiple of 4. */
  readonly length: number;
  private words: number[] = [];
  private wordsOf: DeviceIdentity | undefined = undefined;

  constructor(readonly textFor: (device: DeviceIdentity) => string) {
    this.length = textFor(ANY_DEVICE).length;
  }

  /** Writes over the part of another device, which ends at `end`. */
  overwrite(target: DataView, end: number, device = ANY_DEVICE): void {
    if (device !== this.wordsOf) this.encode(device);
    const { words } = this;
    const start = end - this.length;
    for (let at = 0; at < words.length; at++) target.setInt32(start + 4 * at, words[at] ?? 0, true);
  }

  private encode(device: DeviceIdentity): void {
    const text = this.textFor(device);
    this.wordsOf = device;
    this.words.length = 0;
    for (let at = 0; at < text.length; at += 4) {
      const low = text.charCodeAt(at) | (text.charCodeAt(at + 1) << 8);
      this.words.push(low | (text.charCodeAt(at + 2) << 16) | (text.charCodeAt(at + 3) << 24));
    }
  }
}

/** Stands in a shared tree for a string that each device has its own of, such as a MAC address. Never a key. */
export class DeviceValue {
  constructor(
    private readonly make: (device: DeviceIdentity) => string,
    /** Given where the texts differ only in one part, which cached bytes can then take in place. */
    readonly fixed?: { readonly part: DevicePart; readonly end: number },
  ) {}

  static around(before: string, part: DevicePart, after = ''): DeviceValue {
    const end = before.length + part.length;
    return new DeviceValue((device) => before + part.textFor(device) + after, { part, end });
  }

  textFor(device = ANY_DEVICE): string {
    device.reads++;
    return this.make(device);
  }
}
