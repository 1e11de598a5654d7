import { defineConfig } from 'vitest/config';
import main, { settings } from '../../vitest.config.js';

export default defineConfig({
  ...main,
  test: {
    ...settings,
    globalSetup: main.test?.globalSetup,
    include: ['test/hosts/*.test.ts'],
    hookTimeout: 300_000,
  },
});
