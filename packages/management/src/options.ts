import { OptionError, parseDuration, type Duration } from '@yangcast/engine';
import { didYouMean } from '@yangcast/yang';
import type { StateDirectory } from './state/state-directory.js';

export interface User {
  readonly name: string;
  readonly password?: string;
  /** Lines of an OpenSSH `authorized_keys` file, without options. For NETCONF only. */
  readonly authorizedKeys?: readonly string[];
  /** Access control groups, besides those that a device's `nacm` gives the user. */
  readonly groups?: readonly string[];
}

export interface ManagementLimits {
  /** One NETCONF message or RESTCONF body from a client: 8 MiB by default. */
  readonly maxMessageBytes?: number;
  /** Over all devices and both protocols: 4,096 by default. */
  readonly maxConnections?: number;
  /** Connections to one device, and NETCONF sessions on it: 64 of each by default. */
  readonly maxSessionsPerDevice?: number;
  /** Wrong passwords and keys before a connection is closed: 10 by default. */
  readonly maxLoginAttempts?: number;
  /** How long a client has to log in, to send its hello, and to open a RESTCONF event stream: 60 s by default. */
  readonly loginTimeout?: Duration;
}

export interface ServeOptions {
  /** Port 0 picks a free one. */
  readonly netconf?: { readonly port: number };
  /** `certificate` and `key` are PEM. Without them the certificate is self-signed. */
  readonly restconf?: { readonly port: number; readonly certificate?: string; readonly key?: string };
  readonly users: readonly User[];
  /** Keeps host keys, and each device's running configuration as clients edit it. */
  readonly state?: StateDirectory;
  readonly limits?: ManagementLimits;
  readonly onWarning?: (message: string) => void;
  /** @internal Those of devices that are yet to be added, for the self-signed certificate. */
  readonly expectedAddresses?: readonly string[];
}

/** The servers of all of a publisher's devices, including those that are added later. */
export interface Management extends AsyncDisposable {
  readonly netconfPort: number | undefined;
  readonly restconfPort: number | undefined;
  /** Resolves once the present devices can be reached. Rejects if an address cannot be listened on. */
  refresh(): Promise<void>;
  /** Ends all sessions and frees every socket and timer. The publisher goes on. */
  close(): Promise<void>;
}

export type Limits = Readonly<Record<keyof ManagementLimits, number>>;

const DEFAULT_LIMITS: Limits = {
  maxMessageBytes: 8 << 20,
  maxConnections: 4096,
  maxSessionsPerDevice: 64,
  maxLoginAttempts: 10,
  loginTimeout: 60_000,
};

/** The longest delay of a Node timer. */
const LARGEST_LIMIT = 2 ** 31 - 1;

export function checkOptions(options: ServeOptions): void {
  const { netconf, restconf } = options;
  checkNames(options, ['netconf', 'restconf', 'users', 'state', 'limits', 'onWarning', 'expectedAddresses']);
  checkNames(netconf ?? {}, ['port'], 'netconf.');
  checkNames(restconf ?? {}, ['port', 'certificate', 'key'], 'restconf.');
  if (!netconf && !restconf)
    throw new OptionError('there is nothing to serve: give netconf, restconf or both');
  if (netconf) checkRange('netconf.port', netconf.port, 0, 65535);
  if (restconf) checkRange('restconf.port', restconf.port, 0, 65535);
  if (netconf?.port && netconf.port === restconf?.port)
    throw new OptionError(`NETCONF and RESTCONF cannot share port ${netconf.port}`);
  if ((restconf?.certificate === undefined) !== (restconf?.key === undefined))
    throw new OptionError('restconf.certificate and restconf.key go together');
}

export function readLimits(given: ManagementLimits = {}): Limits {
  const limits = { ...DEFAULT_LIMITS };
  checkNames(given, Object.keys(limits), 'limits.');
  for (const name of Object.keys(limits) as (keyof Limits)[]) {
    const value = given[name] ?? limits[name];
    limits[name] = name === 'loginTimeout' ? Math.ceil(parseDuration(value, name)) : (value as number);
    checkRange(`limits.${name}`, limits[name], 1, LARGEST_LIMIT);
  }
  return limits;
}

export function checkNames(options: object, known: readonly string[], prefix = ''): void {
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new OptionError(`there is no option '${prefix}${unknown}'${didYouMean(unknown, known)}`);
}

function checkRange(name: string, value: number, least: number, most: number): void {
  if (!Number.isInteger(value) || value < least || value > most)
    throw new OptionError(`${name} must be a whole number from ${least} to ${most}, not ${value}`);
}
