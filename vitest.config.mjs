import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/e2e/**'],
    testTimeout: 600_000,
    hookTimeout: 600_000,
    // Loading the engine anew for each file, and warming it up again, took longer than most files' tests.
    isolate: false,
    maxWorkers: '100%',
    restoreMocks: true,
    experimental: { fsModuleCache: true },
  },
});
