import { defineConfig } from 'vitest/config';

// Tests import the package by name, so they run what `npm run build` made.
export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === 'runtimes' ? 'test/runtimes/*.check.js' : 'test/**/*.test.js'],
    setupFiles: ['test/support/setup.js'],
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 30_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 10_000 } },
    restoreMocks: true,
    unstubEnvs: true,
    unstubGlobals: true,
  },
}));
