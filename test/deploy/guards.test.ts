import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageStack, unzipStack } from '../support/artifact.ts';
import { scratchFolder } from '../support/loopback.ts';
import { ROOT, run, SERVERLESS, writeConfig } from '../support/product.ts';
import { startAccount } from '../support/stand-ins/aws-account.ts';

const account = await startAccount();
const [cwd, out] = [scratchFolder(), scratchFolder()];
const project = {
  service: 'shop',
  plugins: ['./plugin.mjs'],
  provider: { name: 'aws' },
  custom: { whenhook: { workers: 20, throttle: { rate: 50 }, table: 'restored' } },
};
writeFileSync(join(cwd, 'serverless.json'), JSON.stringify(project));
writeFileSync(join(cwd, 'plugin.mjs'), `export { default } from '${join(ROOT, 'lib/tooling/serverless/plugin.js')}';`);
writeFileSync(join(cwd, '.env'), 'TOKEN=value-for-all\nWHENHOOK_PUBLIC_URL=http://localhost:3000\n');
writeFileSync(join(cwd, '.env.prod'), 'TOKEN=value-for-prod\n');
const WHENHOOK_CONFIG = writeConfig({
  t: { destinations: [{ url: 'https://a.example/', auth: { bearer: '${env:TOKEN}' } }] },
});
const sls = (...args) =>
  run([...SERVERLESS, ...args, '--stage', 'prod'], { cwd, env: { ...account.env, WHENHOOK_CONFIG } });
const changingCalls = () =>
  account.requests.filter(({ method, text }) => method !== 'GET' && !text.includes('GetCallerIdentity'));

test("packaging takes the stage's variables and the project's settings, and calls nobody", async () => {
  const { code, output } = await sls('package', '--package', out);
  expect([code, output]).toEqual([0, expect.stringContaining('Variables: TOKEN, WHENHOOK_ADOPTED_TABLE')]);
  expect([output.includes('value-for'), account.requests]).toEqual([false, []]);

  const { resources } = unzipStack(out);
  expect(resources.HookLambdaFunction.Properties.Environment.Variables).toMatchObject({
    TOKEN: 'value-for-prod',
    WHENHOOK_TABLE: 'restored',
    WHENHOOK_PUBLIC_URL: { 'Fn::GetAtt': ['HttpApi', 'ApiEndpoint'] },
  });
  expect(resources.DeliverEventSourceMappingSQSQueue.Properties.ScalingConfig).toEqual({ MaximumConcurrency: 20 });
  expect(resources.HttpApiStage.Properties.DefaultRouteSettings).toMatchObject({ ThrottlingRateLimit: 50 });
  expect(JSON.stringify(resources.IamRoleLambdaExecution)).toContain(':table/restored');
  expect(readFileSync(join(out, 'cloudformation-template-update-stack.json'), 'utf8')).not.toContain('"Table"');
}, 240_000);

test('deploying that package stops before it changes a stack whose key it lacks', async () => {
  account.functions = { 'shop-prod-hook': { TOKEN: 'value-before', WHENHOOK_SECRET_KEY: 'value-of-key' } };
  const { code, output } = await sls('deploy', '--package', out, '--param', 'drop=OTHER');
  expect([code, output]).toEqual([1, expect.stringContaining('--param drop=WHENHOOK_SECRET_KEY')]);
  expect([output.includes('value-'), changingCalls()]).toEqual([false, []]);
}, 240_000);

test('deploy function uploads nothing to a function with other variables', async () => {
  const { code, output } = await sls('deploy', 'function', '--function', 'hook');
  expect([code, output]).toEqual([1, expect.stringContaining(`"hook" lacks today's TOKEN`)]);
  expect(changingCalls()).toEqual([]);
}, 240_000);

test("with another stack's API, packaging asks for the public URL, and then refers to no API of its own", async () => {
  const shared = { ...project, provider: { name: 'aws', httpApi: { id: 'abc123' } } };
  writeFileSync(join(cwd, 'serverless.json'), JSON.stringify(shared));
  const refused = await sls('package', '--package', out);
  expect([refused.code, refused.output]).toEqual([1, expect.stringMatching(/httpApi\.id.*Set WHENHOOK_PUBLIC_URL/s)]);

  writeFileSync(join(cwd, '.env'), 'WHENHOOK_PUBLIC_URL=https://api.example.com/hooks\n');
  const { code, output } = await sls('package', '--package', out);
  expect([code, output]).toEqual([0, expect.stringContaining('Services will call https://api.example.com/hooks')]);
  expect(readFileSync(join(out, 'cloudformation-template-update-stack.json'), 'utf8')).not.toContain('"HttpApi"');
}, 240_000);

const destinations = [{ use: 'log.write' }];

test.each([
  ['an error', { t: { destinations, filtres: [] } }, 'Did you mean "filters"?'],
  ['a failing test', { t: { destinations, tests: [{ name: 'n', input: {}, expect: 'filtered' }] } }, '✗ t: n'],
  [
    "more secrets than Lambda's environment holds",
    { t: { destinations, verify: { scheme: 'github', secret: 'a'.repeat(4000) } } },
    'Move the long ones to SSM',
  ],
])('a config with %s is not packaged', async (_what, config, message) => {
  await expect(packageStack(config)).rejects.toThrow(message);
});
