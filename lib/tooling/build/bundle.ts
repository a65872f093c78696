import { mkdir, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { build, type BuildOptions, type OutputFile, type Plugin } from 'esbuild';
import { ownModule } from '../project/package.ts';
import type { Project } from '../project/project.ts';
import { consoleModule } from './console.ts';
import { joinStart } from './join-start.ts';
import { builtInsOnUse, punycodeFromNpm, sdkAsModules } from './light-imports.ts';
import { installedDependencies, projectImports, type PlatformName } from './resolve.ts';

/** Relative path → content. */
export type Files = Record<string, Uint8Array>;

export const FUNCTION_NAMES = ['hook', 'deliver', 'poll', 'admin'] as const;
export type FunctionName = (typeof FUNCTION_NAMES)[number];

// CommonJS packages inside an ES module still need `require` for Node's own modules.
const REQUIRE_SHIM = "const require = process.getBuiltinModule('module').createRequire(import.meta.url);";

export function handlerEntries(names: readonly FunctionName[]): Record<string, string> {
  return Object.fromEntries(names.map((name) => [name, ownModule(`functions/${name}`)]));
}

/** Every build has it beside the handlers, which start it by that name. */
export const EVALUATOR_ENTRY = { evaluator: ownModule('functions/evaluator') };

export interface BundleOptions {
  entries: Record<string, string>;
  platform: PlatformName;
  plugins?: Plugin[];
}

/** Bundles each entry as `<name>.mjs`. What is imported dynamically becomes a chunk beside it, loaded when needed. */
export async function bundle(project: Project, { entries, platform, plugins = [] }: BundleOptions): Promise<Files> {
  const { outputFiles } = await build({
    ...commonOptions(project),
    entryPoints: entries,
    splitting: true,
    banner: { js: REQUIRE_SHIM },
    plugins: [
      ...plugins,
      consoleModule,
      projectImports(project, platform),
      ...(platform === 'local' ? [installedDependencies] : []),
    ],
  });
  return toFiles(outputFiles);
}

/** Bundles one entry for a quick cold start on Lambda: all that it needs at start, and `early`, is in `<name>.mjs`. */
export async function bundleForLambda(
  project: Project,
  name: string,
  source: string,
  early?: string[],
  plugins: Plugin[] = [],
): Promise<Files> {
  // Names stay, so that a stack trace can be read.
  const options = { ...commonOptions(project), minifyWhitespace: true, minifySyntax: true };
  const split = await build({
    ...options,
    entryPoints: { [name]: source },
    splitting: true,
    // The four functions share a folder, and a chunk will import from its own function's entry.
    chunkNames: `${name}-[name]-[hash]`,
    metafile: true,
    plugins: [...plugins, consoleModule, projectImports(project, 'aws'), sdkAsModules, punycodeFromNpm, builtInsOnUse],
  });
  return toFiles(await joinStart(`${name}.mjs`, split, { ...options, banner: { js: REQUIRE_SHIM } }, early));
}

function commonOptions(project: Project): BuildOptions & { write: false } {
  return {
    outdir: join(project.root, '.build'),
    outExtension: { '.js': '.mjs' },
    write: false,
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    // The project's own tsconfig must not redirect Whenhook's imports.
    tsconfigRaw: {},
    logLevel: 'silent',
  };
}

function toFiles(outputFiles: OutputFile[]): Files {
  return Object.fromEntries(outputFiles.map(({ path, contents }) => [basename(path), contents]));
}

export async function writeBundle(files: Files, folder: string): Promise<void> {
  for (const [path, content] of Object.entries(files)) {
    await mkdir(dirname(join(folder, path)), { recursive: true });
    await writeFile(join(folder, path), content);
  }
}
