import { defineConfig } from 'vitest/config';
import main from '../../vitest.config.js';

export default defineConfig({
  ...main,
  test: { ...main.test, include: ['test/clients/*.test.ts'], exclude: [], hookTimeout: 300_000 },
});
