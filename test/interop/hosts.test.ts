import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { ROOT, scratch } from '../testing/command.js';
import { python, run } from './outside.js';

/**
 * Runs a shell script on a collector's host, at 192.0.2.1 and 2001:db8::1 in a network namespace of its own.
 * `host N` joins another host to it, and `on N COMMAND` runs something there.
 */
function onNetwork(cwd: string, script: string) {
  const prelude = `
    yangcast="${process.execPath} ${join(ROOT, 'dist/cli.js')}"
    unprivileged="setpriv --bounding-set=-all --inh-caps=-all"
    mount -t tmpfs none /run
    ip link set lo up; ip address add 192.0.2.1 dev lo; ip address add 2001:db8::1 dev lo
    on() { name=h$1; shift; ip netns exec $name "$@"; }
    host() {
      ip netns add h$1; ip link add v$1 type veth peer name eth0 netns h$1; ip link set v$1 up
      ip address add fe80::1/64 dev v$1 nodad; ip route add 192.0.2.1$1 dev v$1
      on $1 sh -ec "ip link set lo up; ip link set eth0 up; ip address add 192.0.2.1$1/24 dev eth0
        ip address add fe80::2/64 dev eth0 nodad; ip route add default via fe80::1 dev eth0"
    }
    listen() {
      $unprivileged $yangcast listen --address :: --no-json --report heard.json >&2 2>listen.log & listener=$!
      until grep -qs Listening listen.log; do sleep 0.05; done
    }
    heard() { kill $listener; wait $listener; }`;
  const namespaces = ['--map-root-user', '--net', '--mount', '--pid', '--kill-child'];
  return run('unshare', [...namespaces, 'sh', '-ec', `${prelude}\n${script}`], { cwd });
}

describe('devices that send to another host', () => {
  const RUN = '$yangcast run --devices 3 --duration 200ms --workers 0';
  const sources = (report: any) => report.publishers.map(({ address }: any) => address).sort();

  it('have their own addresses where privileges allow', () => {
    const { folder, json } = scratch();
    onNetwork(
      folder,
      `host 0; ip route add 198.51.100.0/24 via 192.0.2.10 dev v0 onlink; listen
      on 0 ${RUN} --to 192.0.2.1:10003 --address 198.51.100.0/24
      on 0 $unprivileged ${RUN} --to [2001:db8::1]:10003 --address 2001:db8:9::/64; heard`,
    );
    expect(sources(json('heard.json'))).toEqual([
      ...['198.51.100.1', '198.51.100.2', '198.51.100.3'],
      ...['2001:db8:9::1', '2001:db8:9::2', '2001:db8:9::3'],
    ]);
  });

  it('are otherwise refused, with a command that makes them work', () => {
    const { folder, path, json } = scratch();
    const fleet = `on 0 $unprivileged ${RUN} --to 192.0.2.1:10003 --address 198.51.100.7`;
    onNetwork(
      folder,
      `host 0; ip route add 198.51.100.0/24 via 192.0.2.10 dev v0 onlink; listen
      ${fleet} 2>refusal || on 0 sh -c "$(sed 's/.*run: //; s/sudo //' refusal)"
      ${fleet}; heard`,
    );
    expect(readFileSync(path('refusal'), 'utf8')).toContain('for p in 198.51.100.7/32 198.51.100.8/31; do');
    expect(sources(json('heard.json'))).toEqual(['198.51.100.7', '198.51.100.8', '198.51.100.9']);
  });
});

describe('the Indexed Job', () => {
  const manifest = parseAllDocuments(readFileSync(join(ROOT, 'deploy/indexed-job.yaml'), 'utf8'));
  const [configMap, claim, job] = manifest.map((document) => document.toJS());

  /** The client's models are generated from Kubernetes' OpenAPI, and their constructors refuse a missing field. */
  const BUILD = `
import json, re, sys
from kubernetes import client
def build(kind, value):
    if kind.startswith('list['): return [build(kind[5:-1], item) for item in value]
    if kind.startswith('dict('): return {key: build(re.split(', ', kind[:-1])[1], item) for key, item in value.items()}
    if kind in ('str', 'int', 'bool'):
        assert type(value).__name__ == kind, f'{value!r} is no {kind}'
        return value
    model = getattr(client, kind)
    names = {member: name for name, member in model.attribute_map.items()}
    return model(**{names[member]: build(model.openapi_types[names[member]], item) for member, item in value.items()})
print(*(type(build('V1' + each['kind'], each)).__name__ for each in json.load(sys.stdin)))`;
  const built = (...objects: object[]) => run(python, ['-c', BUILD], { input: JSON.stringify(objects) });

  it("fits Kubernetes' own types", () => {
    expect(built(configMap, claim, job)).toBe('V1ConfigMap V1PersistentVolumeClaim V1Job\n');
    expect(() => built({ ...job, spec: { ...job.spec, completion: 4 } })).toThrow("KeyError: 'completion'");
  });

  it('runs its slices on hosts of their own from one moment, and one collector hears them all', () => {
    const { folder, path, json } = scratch(configMap.data);
    const args = job.spec.template.spec.containers[0].args
      .join(' ')
      .replaceAll('$(SLICE)', '$slice')
      .replace(/\/(scenario|reports)\//g, '');
    const slices = Array.from({ length: job.spec.completions }, (_, slice) => slice);
    const start = new Date(Date.now() + 3000).toISOString();
    const small = `--to 192.0.2.1:10003 --devices 6 --period 200ms --spread 100ms --start-at ${start}`;
    const verdict = onNetwork(
      folder,
      `listen
      for slice in ${slices.join(' ')}; do
        host $slice; ip netns exec h$slice $unprivileged $yangcast ${args} ${small} 2>$slice.log & pods="$pods $!"
      done
      until [ $(cat ?.log | grep -c 'devices\\? up') = ${slices.length} ]; do sleep 0.1; done
      kill $pods; wait $pods; heard
      $yangcast merge slice-?.json --report all.json --report all.html; $yangcast reconcile all.json heard.json`,
    );
    expect(verdict).toContain('The receiver agrees with the ledger');
    expect(slices.map((slice) => json(`slice-${slice}.json`).start)).toEqual(slices.map(() => start));
    expect(json('all.json').publishers.map(({ publisherId }: any) => publisherId)).toEqual([
      1, 2, 3, 4, 5, 6,
    ]);
    expect(readFileSync(path('all.html'), 'utf8')).toContain('6 devices for');
    expect(json('heard.json').sources).toBe(slices.length);
  });
});
