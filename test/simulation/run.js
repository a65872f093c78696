// node test/simulation/run.js <file> [schedules] [first seed]
// The file exports a function of a seed, or named `cases`. What a case returns is printed as its figure.
// CASE=<part of a name> chooses among them.
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';

const [scenario = 'lanes', count = '3000', firstSeed = '1'] = process.argv.slice(2);

// Real compression finishes on another thread at a time of its own, which a seed could not repeat.
const instantZlib = {
  name: 'instant-zlib',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:zlib$/ }, ({ path, importer }) =>
      importer.includes('engine') ? { path, namespace: 'zlib' } : undefined,
    );
    bundler.onLoad({ filter: /^/, namespace: 'zlib' }, () => ({
      contents: `const copy = (bytes, ...rest) => rest.at(-1)(null, Buffer.from(bytes));
        export { copy as brotliCompress, copy as brotliDecompress }; export const constants = {};
        const copySync = (bytes) => Buffer.from(bytes);
        export { copySync as brotliCompressSync, copySync as brotliDecompressSync };`,
    }));
  },
};

// A destination with a url is answered by the model too.
const modelNetwork = {
  name: 'model-network',
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\/exchange\.ts$/ }, ({ importer }) =>
      importer.endsWith('client.ts') ? { path: join(import.meta.dirname, 'network.js') } : undefined,
    );
  },
};

const folder = join(import.meta.dirname, '../../.build');
const outfile = join(folder, `simulation-${process.pid}.mjs`);
mkdirSync(folder, { recursive: true });
await build({
  entryPoints: [join(import.meta.dirname, `${scenario}.js`)],
  outfile,
  bundle: true,
  packages: 'external',
  format: 'esm',
  platform: 'node',
  plugins: [instantZlib, modelNetwork],
});
const { default: play, cases } = await import(pathToFileURL(outfile)).finally(() => rmSync(outfile));

const seeds = Array.from({ length: Number(count) }, (_, index) => Number(firstSeed) + index);
const named = ([name]) => name.includes(process.env.CASE ?? '');
const runs = cases
  ? Object.entries(cases).filter(named)
  : seeds.map((seed) => [`${scenario}, seed ${seed}`, () => play(seed)]);
let failed = 0;
for (const [name, run] of runs) {
  try {
    const figure = await run();
    if (cases) console.log(`ok ${name}${figure ? `: ${figure}` : ''}`);
  } catch (error) {
    failed++;
    console.log(`FAIL ${name}: ${cases || error.code !== 'ERR_ASSERTION' ? error.stack : error.message}`);
  }
}
console.log(`${runs.length - failed} passed, ${failed} failed`);
process.exit(failed > 0 ? 1 : 0);
