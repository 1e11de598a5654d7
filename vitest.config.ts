import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url));

const resolve = {
  alias: [
    { find: /^diptych$/, replacement: source('index.ts') },
    { find: /^diptych\/testing$/, replacement: source('testing/index.ts') },
    // Vite would pick graphql's ES module while Node gives Pothos and Yoga its CommonJS one.
    { find: /^graphql$/, replacement: 'graphql/index.js' },
  ],
};

export const settings = {
  env: { NODE_ENV: 'test' },
  // As the `diptych` command does: optimizing Prisma's WebAssembly takes longer than it saves.
  execArgv: ['--no-wasm-dynamic-tiering', '--no-wasm-tier-up'],
  testTimeout: 60_000,
  hookTimeout: 120_000,
};

/** These change a module, the time zone or the tracer for their whole process. The other files share their workers. */
const isolated = [
  'test/fields/{dates,stored}.test.ts',
  'test/files/s3.test.ts',
  'test/graphql/executor.test.ts',
  'test/server/{instants,service}.test.ts',
];
const exclude = ['**/node_modules/**', 'test/{bench,hosts,clients}/**', ...isolated];

export default defineConfig({
  resolve,
  test: {
    globalSetup: ['test/support/global-setup.ts'],
    maxWorkers: '100%',
    projects: [
      { resolve, test: { ...settings, name: 'shared', include: ['test/**/*.test.ts'], exclude, isolate: false } },
      { resolve, test: { ...settings, name: 'isolated', include: isolated } },
    ],
  },
});
