import base from '../../jest.config.js';

// These tests install from the npm registry, so `npm test` leaves them out.
export default {
  ...base,
  rootDir: '../..',
  roots: ['<rootDir>/test/install'],
  testPathIgnorePatterns: [],
  maxWorkers: 1,
  testTimeout: 600_000,
};
