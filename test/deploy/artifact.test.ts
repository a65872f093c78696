import { existsSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeBundle } from '../../lib/tooling/build/bundle.ts';
import { canDeferChannels } from '../../lib/tooling/build/extensions.ts';
import { deployedFiles, earlyModules } from '../../lib/tooling/deploy/artifact.ts';
import { openProject } from '../../lib/tooling/project/project.ts';
import { gatewayEvent, invokeUnzipped } from '../support/artifact.ts';
import { scratchFolder } from '../support/loopback.ts';
import { ROOT, run } from '../support/product.ts';
import { startEventBridge } from '../support/stand-ins/eventbridge.ts';
import { startMail } from '../support/stand-ins/mail.ts';

const [mail, bus] = [await startMail(), await startEventBridge()];
const folder = scratchFolder();
let files;

beforeAll(async () => {
  const destinations = [
    { use: 'gmail.sendEmail', with: { to: 'you@example.com', subject: '{{ text }}' }, credentials: mail.credentials },
    { use: 'eventbridge.putEvent', credentials: bus.credentials },
  ];
  files = await deployedFiles(openProject(ROOT, {}), { t: { delivery: 'direct', destinations } });
  await writeBundle(files, folder);
}, 180_000);

const scripts = () => Object.keys(files).filter((path) => path.endsWith('.mjs'));
const textOf = (path) => Buffer.from(files[path]).toString();

test.each(['hook', 'deliver', 'poll', 'admin'])('%s starts from one file', (name) => {
  expect(textOf(`functions/${name}.mjs`)).not.toMatch(/(from|import)"\.\/[\w-]+\.mjs"/);
});

test('the SDK is in the entries that are sure to need it, and not in that of a hook with a direct task', () => {
  const hasSdk = (name) => textOf(`functions/${name}.mjs`).includes('DynamoDB_20120810');
  expect(['hook', 'deliver', 'poll'].map(hasSdk)).toEqual([false, true, true]);
});

test("the hook's entry has neither the cron library nor the storing of windows, values and replies", () => {
  const marks = ['CronPattern', 'window#', 'memory#', 'could not take the reply'];
  const marksIn = (paths) => marks.filter((mark) => paths.some((path) => textOf(path).includes(mark)));
  expect([marksIn(scripts()), marksIn(['functions/hook.mjs'])]).toEqual([marks, []]);
});

test('every module that can join an entry exists', () => {
  const modules = [{}, { t: { verify: {} } }].flatMap((config) => earlyModules(config).hook);
  expect(new Set(modules).size).toBe(6);
  expect(modules.filter((module) => !existsSync(join(ROOT, `${module}.ts`)))).toEqual([]);
});

test("a function imports no other function's files", () => {
  const ownerOf = (path) => /(\w+)[^/]*$/.exec(path)[1];
  const links = scripts().flatMap((from) =>
    [...textOf(from).matchAll(/"\.\/([\w-]+\.mjs)"/g)].map(([, to]) => [from, to]),
  );
  expect(links.length).toBeGreaterThan(100);
  expect(links.filter(([from, to]) => ownerOf(from) !== ownerOf(to) || !files[`functions/${to}`])).toEqual([]);
});

test('nothing of the local store or the server is deployed', () => {
  expect(scripts().filter((path) => /libsql|classic-level|wal_checkpoint|checkContinue/.test(textOf(path)))).toEqual(
    [],
  );
});

test('every lazy file loads outside the checkout', async () => {
  const script = 'for (const path of process.argv.slice(1)) await import(path);';
  const paths = scripts().map((path) => join(folder, path));
  const result = await run([process.execPath, '--input-type=module', '-e', script, ...paths], { cwd: folder });
  expect(result).toMatchObject({ code: 0, output: '' });
});

test('the mail libraries and the AWS SDK work as they are bundled', async () => {
  const { results } = await invokeUnzipped(folder, 'hook', [gatewayEvent('/hook/t', '{"text":"Grüße"}')]);
  expect(results[0].statusCode).toBe(200);
  expect([mail.sent[0].subject, bus.entries[0].Detail]).toEqual(['Grüße', '{"text":"Grüße"}']);
});

test("the hook starts with only its config's Channels, and the other functions with all", () => {
  const has = (name, words) => textOf(`functions/${name}.mjs`).includes(words);
  expect(['Incoming Webhooks', 'bsky.social'].map((words) => has('hook', words))).toEqual([false, false]);
  expect(['Incoming Webhooks', 'bsky.social'].map((words) => has('deliver', words))).toEqual([true, true]);
});

test.each([
  ["import all from 'whenhook/channels'; export default [...all, { id: 'own' }];", true],
  ["import slack from 'whenhook/channels/slack'; export default [slack];", true],
  ["import slack from 'whenhook/channels/slack'; export default [{ ...slack, id: 'work' }];", false],
  ["import slack from 'whenhook/channels/slack'; export default [{ ...slack, triggers: {} }];", false],
  ["import all from 'whenhook/channels'; export default all.filter(({ actions }) => actions.post);", false],
  [
    "import slack from 'whenhook/channels/slack'; slack.actions.postMessage.title = 'Say'; export default [slack];",
    false,
  ],
])('Channels are deferred only where the list leaves them as they are: %s', async (source, isDeferred) => {
  const channelsModule = join(realpathSync(scratchFolder()), 'channels.ts');
  writeFileSync(channelsModule, source);
  expect(await canDeferChannels({ ...openProject(ROOT, {}), channelsModule }, [])).toBe(isDeferred);
});
