// Plain JavaScript, because this is what makes the TypeScript runnable.
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';

const root = join(import.meta.dirname, '../..');
const outdir = join(root, '.build/tools');
const UNUSED_FOR_MS = 24 * 3_600_000;
// Some file systems keep times no finer than this.
const FILE_TIME_STEP_MS = 2000;
const NOT_BUILT =
  'This copy of Whenhook was not built, which happens when it is installed from git with scripts turned off. ' +
  'Run `npm pack` in a clone, and install that tarball: it needs no scripts';

/** Imports a module such as `lib/tooling/cli/main`: compiled, once installed; built from its source, in a checkout. */
export async function load(path) {
  const source = join(root, `${path}.ts`);
  const file = existsSync(source)
    ? (unchangedBuild(path) ?? (await compile(path, source)))
    : join(root, 'dist', `${path}.js`);
  if (!existsSync(file)) throw new Error(NOT_BUILT);
  return import(pathToFileURL(file).href);
}

// Files are named by their content and appear in one step, so that instances can start side by side.
async function compile(path, source) {
  const startedAt = Date.now();
  const { build } = await import('esbuild');
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    metafile: true,
    entryPoints: [source],
    entryNames: 'entry-[hash]',
    outdir,
    write: false,
    bundle: true,
    splitting: true,
    packages: 'external',
    format: 'esm',
    platform: 'node',
  });
  mkdirSync(outdir, { recursive: true });
  const now = new Date();
  for (const file of outputFiles) {
    if (existsSync(file.path)) utimesSync(file.path, now, now);
    else writeAtOnce(file.path, file.contents);
  }
  for (const file of readdirSync(outdir).map((name) => join(outdir, name))) {
    if (now - statSync(file, { throwIfNoEntry: false })?.mtimeMs > UNUSED_FOR_MS) rmSync(file, { force: true });
  }
  const entry = outputFiles.map((file) => basename(file.path)).find((name) => name.startsWith('entry-'));
  writeAtOnce(recordOf(path), JSON.stringify({ startedAt, entry, inputs: Object.keys(metafile.inputs) }));
  return join(outdir, entry);
}

/** The last build, if no source has changed since it began. One that is old enough to be cleared soon is made anew. */
function unchangedBuild(path) {
  try {
    const { startedAt, entry, inputs } = JSON.parse(readFileSync(recordOf(path), 'utf8'));
    const ageMs = Date.now() - startedAt;
    const isUnchanged = (input) => statSync(join(root, input)).ctimeMs < startedAt - FILE_TIME_STEP_MS;
    const isUsable = ageMs >= 0 && ageMs < UNUSED_FOR_MS / 2 && existsSync(join(outdir, entry));
    return isUsable && inputs.every(isUnchanged) ? join(outdir, entry) : undefined;
  } catch {
    return undefined;
  }
}

function recordOf(path) {
  return join(outdir, `${path.replaceAll('/', '-')}.json`);
}

function writeAtOnce(file, contents) {
  writeFileSync(`${file}.${process.pid}`, contents);
  renameSync(`${file}.${process.pid}`, file);
}
