import { accessSync, constants, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { createPublisher, OptionError } from '@yangcast/engine';
import { probe } from './harness/probe.js';
import { runBench } from './harness/runner.js';
import { reportHtml } from './output/page.js';
import { endProgress, showProgress } from './output/progress.js';
import { reportText } from './output/text.js';
import { routeModel } from './workloads/routes.js';

export interface BenchFlags {
  readonly quick?: boolean;
  readonly rounds?: number;
  readonly json?: string;
  readonly html?: string;
  readonly profile?: string;
  readonly yang?: readonly string[];
}

export async function bench(names: readonly string[], flags: BenchFlags): Promise<void> {
  const { quick = false, rounds = quick ? 1 : 5, json, html, profile, yang = [] } = flags;
  // What would fail after minutes of measuring fails now.
  for (const file of [json, html]) if (file !== undefined) checkWritable(file);
  if (yang.length > 0) await checkRouteModules(yang);
  if (profile !== undefined) mkdirSync(profile, { recursive: true });

  const options = { conditions: { quick, yang }, rounds, profile, probe, onProgress: showProgress };
  const report = await runBench(names, options).finally(endProgress);
  process.stdout.write(reportText(report));
  if (json !== undefined) writeFileSync(json, `${JSON.stringify(report, undefined, 2)}\n`);
  if (html !== undefined) writeFileSync(html, reportHtml(report));
  if (report.failures.length > 0) process.exitCode = 1;
}

function checkWritable(file: string): void {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (stats?.isDirectory()) throw new OptionError(`cannot write ${file}: it is a folder`);
  try {
    accessSync(stats ? file : dirname(file), constants.W_OK);
  } catch (error) {
    throw new OptionError(`cannot write ${file}: ${(error as Error).message}`);
  }
}

async function checkRouteModules(paths: readonly string[]): Promise<void> {
  const publisher = await createPublisher({ yang: routeModel(paths).yang, pool: { workers: 0 } });
  await publisher.close();
}
