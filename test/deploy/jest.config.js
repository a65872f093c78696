import base from '../../jest.config.js';

// Each of these bundles the functions for Lambda, which takes too long for `npm test`.
export default { ...base, rootDir: '../..', roots: ['<rootDir>/test/deploy'], testPathIgnorePatterns: [] };
