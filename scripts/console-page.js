// Makes the console's page: one file, with its script, its style and uPlot inside.
import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const PAGE = 'packages/simulator/console-page';

async function bundled(file, options) {
  const entryPoints = [`${PAGE}/${file}`];
  const { outputFiles } = await build({ entryPoints, bundle: true, minify: true, write: false, ...options });
  return outputFiles[0].text;
}

export async function writeConsolePage(file) {
  const licence = `/* uPlot: ${readFileSync('node_modules/uplot/LICENSE', 'utf8')}*/`;
  const script = await bundled('main.ts', { format: 'iife', banner: { js: licence } });
  const style = await bundled('style.css');
  const page = readFileSync(`${PAGE}/index.html`, 'utf8')
    .replace('<style>', (tag) => tag + style)
    .replace('<script>', (tag) => tag + script);
  writeFileSync(file, page.replaceAll('\r\n', '\n'));
}
