import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const TESTS = join(import.meta.dirname, '..');
const LAUNCHERS = ['product.ts', 'dynalite.js'].map((name) => join(import.meta.dirname, name));
// These start no product, but spin until a limit, or repeat their work many times.
const LONG_RUNNING = /(expressions\/limits|accept\/faults|send\/steps|\/properties)\.test\.ts$/;

function helpersOf(file) {
  const imports = readFileSync(file, 'utf8').matchAll(/^(?:import|export|\}).* '(\.[^']+)';$/gm);
  return [...imports]
    .map(([, path]) => join(dirname(file), path))
    .filter((path) => path.startsWith(TESTS) && existsSync(path));
}

/** Whether a test runs long, or imports what starts a process or a stand-in for DynamoDB, itself or through its helpers. */
export function isSlow(testFile) {
  if (LONG_RUNNING.test(testFile)) return true;
  const reached = new Set([testFile]);
  for (const file of reached) for (const helper of helpersOf(file)) reached.add(helper);
  return LAUNCHERS.some((launcher) => reached.has(launcher));
}
