import { availableParallelism } from 'node:os';

export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  extensionsToTreatAsEsm: ['.ts', '.tsx'],
  transform: { '\\.tsx?$': '<rootDir>/test/support/transform.js' },
  moduleNameMapper: {
    '^whenhook/channel$': '<rootDir>/lib/plugin/index.ts',
    '^whenhook/testing$': '<rootDir>/lib/tooling/test-kit/index.ts',
    '^whenhook/functions$': '<rootDir>/lib/expressions/index.ts',
    '^whenhook/pipeline$': '<rootDir>/lib/task/pipeline/index.ts',
    '^whenhook/channels/(.*)$': '<rootDir>/channels/$1/index.ts',
  },
  testPathIgnorePatterns: [
    '/node_modules/',
    '<rootDir>/test/browser/',
    '<rootDir>/test/deploy/',
    '<rootDir>/test/install/',
    '<rootDir>/test/vendors/',
  ],
  testEnvironment: '<rootDir>/test/support/sandbox.js',
  testEnvironmentOptions: { globalsCleanup: 'off' },
  setupFiles: ['<rootDir>/test/support/environment.ts'],
  testSequencer: '<rootDir>/test/support/sequencer.js',
  // Many tests wait on a timer or another process, so a worker for each core would leave cores idle.
  maxWorkers: Math.max(4, availableParallelism() - 1),
  // Node never frees a finished file's modules, and a large worker is slow to collect garbage and to spawn.
  workerIdleMemoryLimit: '400MB',
  testTimeout: 60_000,
};
