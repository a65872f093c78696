import { join } from 'node:path';
import { bundleForLambda, EVALUATOR_ENTRY, handlerEntries, writeBundle } from '../../lib/tooling/build/bundle.ts';
import { openProject } from '../../lib/tooling/project/project.ts';
import { gatewayEvent, invokeUnzipped } from '../support/artifact.ts';
import { config, configFile, folder } from '../support/costly-project.ts';
import { scratchFolder } from '../support/loopback.ts';

const GIGABYTE = { items: Array(1000).fill(0), text: 'x'.repeat(1e6) };

test('the packaged hook finds its evaluator, and outlives an event that fills it', async () => {
  const out = scratchFolder();
  const project = openProject(folder, { WHENHOOK_CONFIG: configFile });
  // Only these two, since the other functions take most of the time to bundle.
  const bundles = await Promise.all(
    Object.entries({ ...handlerEntries(['hook']), ...EVALUATOR_ENTRY }).map((entry) =>
      bundleForLambda(project, ...entry),
    ),
  );
  const shipped = Buffer.from(JSON.stringify({ slow: config.slow, greedy: config.greedy }));
  await writeBundle(Object.assign({ 'config.json': shipped }, ...bundles), join(out, 'functions'));
  const post = (name, json) =>
    gatewayEvent(`/hook/${name}`, JSON.stringify(json), { 'content-type': 'application/json' });
  const { results } = await invokeUnzipped(out, 'hook', [post('greedy', GIGABYTE), post('slow', { n: 21 })]);
  expect(results).toMatchObject([
    { statusCode: 413, body: expect.stringContaining('128 MiB') },
    { statusCode: 200, body: '42' },
  ]);
}, 180_000);
