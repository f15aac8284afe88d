import { describe, expect, it } from 'vitest';
import { DataError } from '../../errors.js';
import { EVERYTHING, restrict } from '../../selection/index.js';
import { parsePath, type JsonObject } from '../../tree/index.js';
import { AccessPolicy, compileDataFilter, UNRESTRICTED } from '../index.js';
import { counters, nodeAt, portNames, schema, shown } from '../testing/network.js';

const at = (path: string) => parsePath(schema, path);
const deny = (path: string, more = {}) => ({ name: 'r', path, action: 'deny', ...more });
const permit = (path: string, more = {}) => ({ name: 'r', path, action: 'permit', ...more });

function policy(rule: JsonObject[], settings: JsonObject = {}, group = 'ops') {
  return new AccessPolicy(schema, {
    groups: { group: [{ name: 'ops', 'user-name': ['eth0', 'eth1'] }] },
    'rule-list': [{ name: 'main', group: [group], rule }],
    ...settings,
  });
}

const rights = (rules: JsonObject[], settings?: JsonObject) => policy(rules, settings).rightsOf('eth0');
const visible = (rules: JsonObject[], settings?: JsonObject) => shown(rights(rules, settings).readable);

describe('without a configuration', () => {
  const anyone = new AccessPolicy(schema, undefined).rightsOf('anyone');

  it('hides only what is marked default-deny-all, and costs nothing elsewhere', () => {
    expect(Object.keys(shown(anyone.readable)['net:system'])).toEqual([
      'host',
      'watch',
      'serial',
      'debug',
      'log',
    ]);
    expect(anyone.readable?.child(nodeAt('/net:ports'))).toBe(EVERYTHING);
  });

  it('denies writes', () => {
    expect(anyone.mayWrite(at('/net:motd'), 'update')).toBe(false);
  });

  it('permits operations and events that are not marked', () => {
    expect(['/net:ping', '/net:wipe'].map((path) => anyone.mayExecute(at(path)))).toEqual([true, false]);
    expect(['/net:alarm', '/net:intrusion'].map((path) => anyone.mayReceive(at(path)))).toEqual([
      true,
      false,
    ]);
    expect(
      ['get', 'kill-session'].map((name) => anyone.mayExecute({ module: 'ietf-netconf', name })),
    ).toEqual([true, false]);
  });
});

describe('groups', () => {
  it('do not matter when access control is off', () => {
    expect(rights([deny('/')], { 'enable-nacm': false })).toBe(UNRESTRICTED);
  });

  it('share one object of rights', () => {
    const shared = policy([deny('/net:motd')]);
    expect(shared.rightsOf('eth0')).toBe(shared.rightsOf('eth1'));
    expect(shared.rightsOf('guest', ['ops'])).toBe(shared.rightsOf('eth1'));
    expect(shared.rightsOf('guest')).not.toBe(shared.rightsOf('eth1'));
  });

  it('come from the transport only where that is enabled', () => {
    const closed = policy([deny('/')], { 'enable-external-groups': false });
    expect(closed.rightsOf('guest', ['ops'])).toBe(closed.rightsOf('guest'));
  });

  it("match '*' only for a user who has some", () => {
    const all = policy([deny('/')], {}, '*');
    expect(shown(all.rightsOf('eth0').readable)).toEqual({});
    expect(shown(all.rightsOf('guest').readable)['net:motd']).toBe('hello');
  });
});

describe('reading', () => {
  it('follows the first rule that matches', () => {
    expect(portNames(visible([permit("/net:ports/port[name='1/1/1']"), deny('/net:ports/port')]))).toEqual([
      '1/1/1',
    ]);
    expect(portNames(visible([deny('/net:ports/port'), permit("/net:ports/port[name='1/1/1']")]))).toEqual(
      [],
    );
  });

  it('tells the only readable keys', () => {
    const { readable } = rights([permit("/net:ports/port[name='eth1']"), deny('/net:ports/port')]);
    const ports = readable?.child(nodeAt('/net:ports'))?.child(nodeAt('/net:ports/port'));
    expect([...ports!.keys!]).toEqual(['eth1']);
    expect(ports?.entry('eth1', {}, counters)).toBe(EVERYTHING);
  });

  it('gives each user their own $USER', () => {
    const own = policy([permit('/net:ports/port[name=$USER]'), deny('/net:ports/port')]);
    expect(['eth0', 'eth1'].map((user) => portNames(shown(own.rightsOf(user).readable)))).toEqual([
      ['eth0'],
      ['eth1'],
    ]);
  });

  it('takes partial keys, leaf-list values and positions', () => {
    const tree = visible([
      deny("/net:routes/route[table='01']"),
      deny("/net:ports/port/vlan[.='10']"),
      deny('/net:system/log[1]'),
    ]);
    expect(tree['net:routes'].route).toEqual([{ prefix: '10.0.0.0/8', table: 2, via: 'eth1' }]);
    expect(tree['net:ports'].port[0].vlan).toEqual([30, 20]);
    expect(tree['net:system'].log).toEqual([{ text: 'ready' }]);
  });

  it('hides a whole entry whose key is hidden', () => {
    expect(portNames(visible([deny("/net:ports/port[name='eth0']/name")]))).not.toContain('eth0');
  });

  it('hides all below a node that is denied', () => {
    expect(visible([permit('/net:ports/port')], { 'read-default': 'deny' })).toEqual({});
  });

  it('judges an augmenting node by its own module', () => {
    const tree = visible([{ name: 'r', 'module-name': 'net', action: 'permit' }], { 'read-default': 'deny' });
    expect(tree['net:ports'].port[1]).not.toHaveProperty('optics:laser');
    expect(tree['net:system'].secrets).toEqual({ password: 'hunter2' });
  });

  it('is EVERYTHING for a user who may read all', () => {
    expect(rights([permit('/')]).readable).toBe(EVERYTHING);
  });

  it('ignores rules for other operations, and for what the schema lacks', () => {
    const rules = [
      deny('/', { 'access-operations': 'create exec' }),
      deny('/other:ports'),
      deny('/net:ports/nothing'),
      deny("/net:routes/route[table='999']"),
      { name: 'r', 'rpc-name': '*', action: 'deny' },
    ];
    expect(visible(rules)).toEqual(visible([]));
  });

  it("keeps hidden nodes from a filter's predicate", () => {
    const { readable } = rights([deny("/net:ports/port[name='eth0']/mtu")]);
    const { selection } = compileDataFilter(schema, { xpath: '/net:ports/port[mtu=1500]' });
    expect(portNames(shown(restrict(schema.root, selection, readable)))).toEqual(['1/1/1']);
  });
});

describe('writing', () => {
  it('follows the operation and the keys of a rule', () => {
    const user = rights([permit("/net:ports/port[name='eth0']", { 'access-operations': 'update' })]);
    expect(user.mayWrite(at('/net:ports/port=eth0/mtu'), 'update')).toBe(true);
    expect(user.mayWrite(at('/net:ports/port=eth0/mtu'), 'delete')).toBe(false);
    expect(user.mayWrite(at('/net:ports/port=eth1/mtu'), 'update')).toBe(false);
    expect(user.mayWrite(at('/net:ports/port'), 'update')).toBe(false);
  });

  it('honours the extensions unless a rule permits', () => {
    const paths = ['/net:system/host', '/net:system/serial', '/net:system/secrets/password'].map(at);
    expect(paths.map((path) => rights([], { 'write-default': 'permit' }).mayWrite(path, 'create'))).toEqual([
      true,
      false,
      false,
    ]);
    expect(paths.map((path) => rights([permit('/net:system')]).mayWrite(path, 'create'))).toEqual([
      true,
      true,
      true,
    ]);
  });
});

describe('operations and events', () => {
  it('follow rules by name, and not data rules', () => {
    const user = rights([
      deny('/'),
      { name: 'r', 'rpc-name': 'wipe', action: 'permit' },
      { name: 'r', 'module-name': 'net', 'notification-name': 'alarm', action: 'deny' },
    ]);
    expect([user.mayExecute({ module: 'net', name: 'wipe' }), user.mayExecute(at('/net:ping'))]).toEqual([
      true,
      true,
    ]);
    expect([user.mayReceive(at('/net:alarm')), user.mayReceive(at('/net:restart'))]).toEqual([false, true]);
  });

  it('always allow close-session', () => {
    expect(
      rights([{ name: 'r', action: 'deny' }]).mayExecute({ module: 'ietf-netconf', name: 'close-session' }),
    ).toBe(true);
  });

  it('inside data need their own right, and readable ancestors', () => {
    const user = rights([
      permit('/net:ports/port/flap'),
      deny("/net:ports/port[name='a']", { 'access-operations': 'read' }),
      deny("/net:ports/port[name='b']/reset"),
    ]);
    expect(['a', 'b'].map((name) => user.mayReceive(at(`/net:ports/port=${name}/flap`)))).toEqual([
      false,
      true,
    ]);
    expect(['a', 'b', 'c'].map((name) => user.mayExecute(at(`/net:ports/port=${name}/reset`)))).toEqual([
      false,
      false,
      true,
    ]);
  });
});

describe('a malformed rule path', () => {
  it.each([
    ['/net:ports[', 'syntax error'],
    ['net:ports', "starts with '/'"],
    ['//port', 'must name one child'],
    ["/net:ports/port[mtu='1']", "'mtu' is not a key"],
    ['/net:ports/port[name=$OTHER]', 'a predicate must be'],
    ['/system', 'several modules'],
  ])('is refused: %s', (path, hint) => {
    expect(() => policy([deny(path)])).toThrow(DataError);
    expect(() => policy([deny(path)])).toThrow(hint);
  });

  it('is refused even after a key that only some users fit', () => {
    expect(() => policy([deny("/net:routes/route[table=$USER]/hop[weight='1']")])).toThrow(DataError);
  });
});
