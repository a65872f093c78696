import { cpSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { scratchFolder } from '../../support/loopback.ts';
import { ROOT, run } from '../../support/product.ts';

test("a checkout's tools are built once, and again after an edit to any file that they import", async () => {
  const cwd = scratchFolder();
  const write = (name, text) => writeFileSync(join(cwd, name), text);
  const lendBundler = () => symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
  const script = `const { load } = await import('./lib/tooling/load.js'); console.log((await load('main')).word)`;
  const print = async () => (await run([process.execPath, '--input-type=module', '-e', script], { cwd })).output;
  cpSync(join(ROOT, 'lib/tooling/load.js'), join(cwd, 'lib/tooling/load.js'));
  write('package.json', '{ "type": "module" }');
  write('main.ts', "export { word } from './word.ts';");
  write('word.ts', "export const word = 'one';");
  // A file that has only just changed is not trusted.
  await sleep(2100);

  lendBundler();
  expect(await print()).toBe('one\n');
  rmSync(join(cwd, 'node_modules'));
  expect(await print()).toBe('one\n');
  lendBundler();
  write('word.ts', "export const word = 'two';");
  expect(await print()).toBe('two\n');
});
