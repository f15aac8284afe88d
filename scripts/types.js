// Gathers the declarations of the public API, and only those, into the one file that users install.
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';

const declarations = await rollup({
  input: 'packages/simulator/src/library.ts',
  external: /^node:/,
  treeshake: { moduleSideEffects: false },
  plugins: [
    dts({
      tsconfig: 'tsconfig.json',
      // Found through node_modules, the workspace packages would stay behind as imports.
      compilerOptions: { stripInternal: true, paths: { '@yangcast/*': ['./packages/*/src/index.ts'] } },
    }),
  ],
});
await declarations.write({
  file: 'dist/index.d.ts',
  banner: '/// <reference types="node" />\n/// <reference lib="esnext.disposable" />',
});
