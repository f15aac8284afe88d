import type { Device } from '@yangcast/engine';
import { DataError, type Schema, type XmlElement } from '@yangcast/yang';
import { DEFAULTS_MODES } from '../data/annotations.js';
import { element, NETCONF_NAMESPACE, textElement } from '../data/xml.js';
import type { Framing } from './framing.js';

const BASE_1_0 = 'urn:ietf:params:netconf:base:1.0';
const BASE_1_1 = 'urn:ietf:params:netconf:base:1.1';
const MODULES_STATE = 'ietf-yang-library:modules-state';
const PROTOCOL_CAPABILITIES = [
  'writable-running:1.0',
  'candidate:1.0',
  'rollback-on-error:1.0',
  'validate:1.0',
  'validate:1.1',
  'xpath:1.0',
  'notification:1.0',
  'interleave:1.0',
  `with-defaults:1.0?basic-mode=explicit&also-supported=${DEFAULTS_MODES.slice(1).join()}`,
  'with-operational-defaults:1.0',
];

interface ModulesState {
  readonly 'module-set-id': string;
  readonly module: readonly {
    readonly name: string;
    readonly revision: string;
    readonly namespace: string;
    readonly feature?: readonly string[];
    readonly deviation?: readonly { readonly name: string }[];
    readonly 'conformance-type': string;
  }[];
}

const known = new WeakMap<Schema, readonly string[]>();

/** Read from the device's own YANG library, so that the two cannot differ. */
export async function capabilitiesOf(device: Device): Promise<readonly string[]> {
  const { schema } = device;
  const cached = known.get(schema);
  if (cached) return cached;
  const state = (await device.get({ path: `/${MODULES_STATE}` }))[MODULES_STATE] as ModulesState;
  const revision = schema.modules.get('ietf-yang-library')?.revision ?? '';
  const optional = [
    ...PROTOCOL_CAPABILITIES,
    `yang-library:1.0?revision=${revision}&module-set-id=${state['module-set-id']}`,
    `yang-library:1.1?revision=${revision}&content-id=${state['module-set-id']}`,
  ];
  // RFC 7950 §5.6.4: only YANG 1.0 modules are announced in the hello.
  const announced = state.module.filter(
    (module) =>
      module['conformance-type'] === 'implement' && schema.modules.get(module.name)?.yangVersion === '1',
  );
  const capabilities = [
    BASE_1_0,
    BASE_1_1,
    ...optional.map((name) => `urn:ietf:params:netconf:capability:${name}`),
    ...announced.map(moduleCapability),
  ];
  if (device.schema === schema) known.set(schema, capabilities);
  return capabilities;
}

/** RFC 6020 §5.6.4. */
function moduleCapability({
  name,
  namespace,
  revision,
  feature,
  deviation,
}: ModulesState['module'][number]): string {
  const parameters = [
    `module=${name}`,
    revision && `revision=${revision}`,
    feature && `features=${feature.join()}`,
    deviation && `deviations=${deviation.map((module) => module.name).join()}`,
  ];
  return `${namespace}?${parameters.filter(Boolean).join('&')}`;
}

export function serverHello(capabilities: readonly string[], sessionId: number): string {
  const list = capabilities.map((capability) => textElement('capability', capability));
  const content = [element('capabilities', list), textElement('session-id', sessionId)];
  return `<?xml version="1.0" encoding="UTF-8"?>${element('hello', content, NETCONF_NAMESPACE)}`;
}

/** The framing that a client's hello leads to (RFC 6241 §8.1, RFC 6242 §4.1). */
export function readClientHello(hello: XmlElement): Framing {
  const named = (name: string): typeof hello.children =>
    hello.children.filter((child) => child.name === name);
  if (hello.name !== 'hello')
    throw new DataError('malformed-message', `expected <hello>, found <${hello.name}>`);
  if (named('session-id').length > 0)
    throw new DataError('bad-element', "a client's hello has no session-id");
  const offered = named('capabilities').flatMap(({ children }) => children.map((child) => child.text.trim()));
  if (offered.includes(BASE_1_1)) return 'chunked';
  if (offered.includes(BASE_1_0) || offered.includes(NETCONF_NAMESPACE)) return 'end-of-message';
  throw new DataError('missing-element', `the hello offers neither ${BASE_1_0} nor ${BASE_1_1}`);
}
