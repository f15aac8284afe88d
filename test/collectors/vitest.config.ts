import { defineConfig } from 'vitest/config';

// Apart from the other projects, so that only `npm run test:collectors` starts NetGauze's long build.
export default defineConfig({ test: { globalSetup: 'install.ts', testTimeout: 300_000 } });
