// Installs NetGauze and a Kafka broker for test/collectors, once, outside the checkout.
import { execFileSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';

declare module 'vitest' {
  interface ProvidedContext {
    programs: { netgauze: string; kafka: string };
  }
}

const NETGAUZE_VERSION = '0.13.0';
const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'yangcast');
/** No UDP-notif message passes through these, and optimising them would take much of the build's time. */
const UNOPTIMISED =
  `netgauze-flow-pkt netgauze-flow-service netgauze-bgp-pkt netgauze-bmp-pkt netgauze-bmp-service
  netgauze-analytics apache-avro aws-lc-sys aws-lc-rs rustls reqwest h2 hyper hyper-util tonic russh clap_builder
  serde_yaml schema-registry-client schema_registry_converter regex-automata regex-syntax sysinfo notify
  opentelemetry-otlp opentelemetry-proto`.split(/\s+/);

function install(program: string, args: string[], needs: string) {
  try {
    execFileSync(program, args, { stdio: 'inherit', env: { ...process.env, OPENSSL_NO_VENDOR: '1' } });
  } catch (error) {
    throw new Error(`${program} failed; this needs ${needs}`, { cause: error });
  }
}

export default function setup(project: TestProject) {
  const root = join(CACHE, `netgauze-${NETGAUZE_VERSION}`);
  const [netgauze, kafka] = [join(root, 'bin/netgauze-collector'), join(CACHE, 'kafka')];
  if (!existsSync(netgauze)) {
    // A build that was cut short goes on from what it left here.
    const build = join(CACHE, 'netgauze-build');
    const crate = ['netgauze-collector', '--version', NETGAUZE_VERSION, '--locked'];
    const profile = UNOPTIMISED.flatMap((name) => [
      '--config',
      `profile.release.package.${name}.opt-level=0`,
    ]);
    install(
      'cargo',
      ['install', ...crate, '--root', root, '--target-dir', build, ...profile],
      'Rust, cmake, perl, pkg-config, libssl-dev, libpcre2-dev and libcurl4-openssl-dev',
    );
    rmSync(build, { recursive: true });
  }
  const pom = join(import.meta.dirname, 'kafka.pom.xml');
  if (!existsSync(kafka))
    install(
      'mvn',
      ['-q', '-B', '-f', pom, 'dependency:copy-dependencies', `-DoutputDirectory=${kafka}`],
      'Maven',
    );
  project.provide('programs', { netgauze, kafka });
}
