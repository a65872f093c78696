import { rmSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { lazy } from '../../base/memoize.ts';
import { messageOf } from '../../base/text/message-of.ts';
import { createExpressionEngine, type UserFunctions } from '../../expressions/index.ts';
import { registryProblems } from '../../plugin/problems.ts';
import { Registry } from '../../plugin/registry.ts';
import type { Channel } from '../../plugin/types.ts';
import { shortPath } from '../../task/config-file/report.ts';
import type { Extensions } from '../../task/pipeline/compile-task.ts';
import type { Project } from '../project/project.ts';
import { bundle, type BundleOptions, EVALUATOR_ENTRY, writeBundle } from './bundle.ts';
import { deferChannels, passesStandInsOn } from './defer-channels.ts';

/** Loads the project's Channels and functions, refusing malformed ones by name. */
export function loadExtensions(project: Project): Promise<Extensions> {
  const { channelsModule, functionsModule } = project;
  const entries = { channels: channelsModule, functions: functionsModule };
  return withBundled(project, { entries }, async (defaultOf) => {
    const channels = await blaming(channelsModule, async () => {
      const listed = await defaultOf('channels');
      const problems = registryProblems(listed);
      if (problems.length > 0) throw new Error(problems.join('\n  '));
      return new Registry(listed as Channel[]);
    });
    const expressions = await blaming(functionsModule, async () =>
      createExpressionEngine((await defaultOf('functions')) as UserFunctions, {
        keepDecimals: true,
        evaluator: lazy(() => buildEvaluator(project)),
      }),
    );
    return { channels, expressions };
  });
}

/** Whether the project's list of Channels works with stand-ins for all but these. One that alters a Channel does not. */
export function canDeferChannels(project: Project, needed: string[]): Promise<boolean> {
  const trial = { entries: { list: project.channelsModule }, plugins: [deferChannels(project, needed, true)] };
  return withBundled(project, trial, async (defaultOf) =>
    passesStandInsOn((await defaultOf('list')) as Record<string, unknown>[]),
  ).catch(() => false);
}

/** Only declarations may be read from the entries, because their lazy chunks go with the scratch folder. */
async function withBundled<Result>(
  project: Project,
  options: Pick<BundleOptions, 'entries' | 'plugins'>,
  read: (defaultOf: (entry: string) => Promise<unknown>) => Promise<Result>,
): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), 'whenhook-'));
  try {
    await writeBundle(await bundle(project, { ...options, platform: 'local' }), folder);
    return await read(async (entry) => (await import(pathToFileURL(join(folder, `${entry}.mjs`)).href)).default);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Only when an expression turns out to need it, which few commands meet. */
async function buildEvaluator(project: Project): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), 'whenhook-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  await writeBundle(await bundle(project, { entries: EVALUATOR_ENTRY, platform: 'local' }), folder);
  return join(folder, 'evaluator.mjs');
}

async function blaming<Value>(file: string, load: () => Promise<Value>): Promise<Value> {
  try {
    return await load();
  } catch (error) {
    throw new Error(`${shortPath(file)}: ${messageOf(error)}`, { cause: error });
  }
}
