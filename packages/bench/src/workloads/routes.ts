import type { Device, ModelOptions } from '@yangcast/engine';

const CHUNK = 5000;
const PREFIX_MEMBER = Buffer.from('"destination-prefix":"');

/** The same shape as RFC 8349's static routes, for when its modules are not at hand. */
const LOOK_ALIKE = `module bench-routing {
  yang-version 1.1; namespace "urn:yangcast:bench-routing"; prefix rt;
  import ietf-inet-types { prefix inet; }
  revision 2026-01-01;
  identity protocol;
  identity static { base protocol; }
  container routing { container control-plane-protocols { list control-plane-protocol {
    key "type name";
    leaf type { type identityref { base protocol; } }
    leaf name { type string; }
    container static-routes { container ipv4 { list route {
      key destination-prefix;
      leaf destination-prefix { type inet:ipv4-prefix; }
      container next-hop { leaf next-hop-address { type inet:ipv4-address; } }
    } } }
  } } }
}`;

export interface RouteModel {
  /** For the output. */
  readonly origin: string;
  readonly yang: ModelOptions;
  /** The path of the list of routes. */
  readonly list: string;
  /** The XPath of all that holds them. */
  readonly filter: string;
}

export function routeModel(paths: readonly string[]): RouteModel {
  const modules = ['ietf-interfaces', 'iana-if-type'];
  const model = (module: string, family: string): Pick<RouteModel, 'list' | 'filter'> => ({
    filter: `/${module}:routing`,
    list: `/${module}:routing/control-plane-protocols/control-plane-protocol=${module}%3Astatic,1/static-routes/${family}/route`,
  });
  if (paths.length === 0) {
    const origin = 'a built-in look-alike of ietf-routing';
    return { origin, yang: { modules, texts: [LOOK_ALIKE] }, ...model('bench-routing', 'ipv4') };
  }
  return {
    origin: 'ietf-routing',
    yang: { paths, modules: [...modules, 'ietf-routing', 'ietf-ipv4-unicast-routing'] },
    ...model('ietf-routing', 'ietf-ipv4-unicast-routing:ipv4'),
  };
}

export async function loadRoutes(device: Device, { list }: RouteModel, count: number): Promise<void> {
  const target = list.slice(0, list.lastIndexOf('/'));
  for (let first = 0; first < count; first += CHUNK) {
    const route = Array.from({ length: Math.min(CHUNK, count - first) }, (_, at) => routeAt(first + at));
    await device.edit([{ operation: 'merge', target, value: { route } }]);
  }
}

function routeAt(index: number): object {
  return {
    'destination-prefix': `${16 + (index >>> 16)}.${(index >>> 8) & 0xff}.${index & 0xff}.0/24`,
    'next-hop': { 'next-hop-address': `192.0.2.${1 + (index % 254)}` },
  };
}

/** Counts the different prefixes in JSON messages. */
export function distinctRoutes(payloads: readonly Buffer[]): number {
  const prefixes = new Set<string>();
  for (const payload of payloads) {
    for (let at = payload.indexOf(PREFIX_MEMBER); at >= 0; at = payload.indexOf(PREFIX_MEMBER, at)) {
      at += PREFIX_MEMBER.length;
      prefixes.add(payload.toString('latin1', at, payload.indexOf('"', at)));
    }
  }
  return prefixes.size;
}
