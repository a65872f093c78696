import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from './loopback.ts';
import { writeConfig } from './product.ts';

const FUNCTIONS = `
  const isEvaluator = process.send !== undefined;
  export default {
    forever: { arguments: [], run() { if (isEvaluator) console.log('Evaluating'); for (;;); } },
    // Too slow for the thread that serves everyone.
    slow_double: { arguments: ['float'], run(n) { while (!isEvaluator); return 2 * n; } },
  };`;
const destinations = [{ use: 'log.write' }];
export const config = {
  endless: { filters: ['forever()'], destinations },
  slow: { delivery: 'direct', extractions: { n: 'slow_double(n)' }, response: { body: '{{ n }}' }, destinations },
  greedy: { delivery: 'direct', extractions: { a: 'items[].upper($input.text)' }, destinations },
  plain: { destinations },
};

export const folder = scratchFolder();
writeFileSync(join(folder, 'functions.js'), FUNCTIONS);
export const configFile = writeConfig(config, join(folder, 'hooks.json5'));
