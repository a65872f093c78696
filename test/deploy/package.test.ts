import { gzipSync } from 'node:zlib';
import { gatewayEvent, invokeUnzipped, packageStack } from '../support/artifact.ts';
import { startServer } from '../support/loopback.ts';
import { startSsm } from '../support/stand-ins/ssm.ts';

const JSON_TYPE = { 'content-type': 'application/json' };
let receiver, ssm, stack;

const variablesOf = (name) => stack.resources[`${name}LambdaFunction`].Properties.Environment.Variables;
/** What Lambda would set, less what only CloudFormation can fill in. */
const lambdaEnv = (name) =>
  Object.fromEntries(Object.entries(variablesOf(name)).filter(([, value]) => typeof value === 'string'));

beforeAll(async () => {
  [receiver, ssm] = await Promise.all([startServer(), startSsm({ '/app/key': 'hidden-in-ssm' })]);
  const destination = {
    url: `${receiver.url}/private-path`,
    auth: { user: 'u', pass: 'hidden-{{-in-config' },
    headers: { a: '${env:FROM_ENV}', b: '${ssm:/app/key}' },
  };
  const tests = [{ name: 'hidden-in-tests', input: { a: 1 }, expect: { 1: { got: { a: 1 } } } }];
  const config = { t: { delivery: 'direct', extractions: { got: '@' }, destinations: [destination], tests } };
  stack = await packageStack(config, {
    ...ssm.env,
    FROM_ENV: 'hidden-in-env',
    UNRELATED: 'x',
    WHENHOOK_ADMIN_TOKEN: 'hidden-admin',
    WHENHOOK_METRICS_TOKEN: 'hidden-metrics',
  });
}, 240_000);

test('the unzipped hook runs on plain and base64 events, with one JSON log line each', async () => {
  const events = [
    gatewayEvent('/hook/t', '{"a":"é"}', JSON_TYPE),
    gatewayEvent('/hook/t', gzipSync('<a>é</a>'), { 'content-type': 'application/xml', 'content-encoding': 'gzip' }),
    gatewayEvent('/hook/t', Buffer.from('a=%C3%A9'), { 'content-type': 'application/x-www-form-urlencoded' }),
    // Latin-1 that the gateway has already decoded as UTF-8.
    gatewayEvent('/hook/t', '{"a":"\uFFFD"}', { ...JSON_TYPE, 'content-length': '9' }),
  ];
  const { results, logs } = await invokeUnzipped(stack.folder, 'hook', events, { ...lambdaEnv('Hook'), ...ssm.env });
  expect(results.map(({ statusCode }) => statusCode)).toEqual([200, 200, 200, 400]);
  expect(receiver.requests.map(({ json }) => json)).toEqual(Array(3).fill({ got: { a: 'é' } }));
  const authorization = `Basic ${btoa('u:hidden-{{-in-config')}`;
  expect(receiver.requests[0].headers).toMatchObject({ authorization, a: 'hidden-in-env', b: 'hidden-in-ssm' });
  expect(logs.map(({ type }) => type)).toEqual(['event', 'event', 'event', 'refused']);
  expect(JSON.stringify(logs)).not.toMatch(/hidden|private-path/);
});

test('the evaluator lies beside the handlers', () => {
  expect(Object.keys(stack.files)).toContain('functions/evaluator.mjs');
});

test('the artifact holds no secret', () => {
  const leaking = Object.entries(stack.files).filter(([, content]) =>
    /hidden-(in|admin|\{)/.test(Buffer.from(content).toString()),
  );
  expect(leaking.map(([path]) => path)).toEqual([]);
});

test('each function names a handler in the artifact, and gets only the variables that it needs', () => {
  for (const name of ['Hook', 'Deliver', 'Poll', 'Admin']) {
    const { Handler, Runtime } = stack.resources[`${name}LambdaFunction`].Properties;
    expect(Object.keys(stack.files)).toContain(Handler.replace('.handler', '.mjs'));
    expect([Runtime, variablesOf(name).FROM_ENV, variablesOf(name).UNRELATED]).toEqual([
      'nodejs24.x',
      'hidden-in-env',
      undefined,
    ]);
    expect(variablesOf(name).WHENHOOK_ADMIN_TOKEN).toBe(name === 'Admin' ? 'hidden-admin' : undefined);
    expect(variablesOf(name).WHENHOOK_METRICS_TOKEN).toBe(name === 'Admin' ? 'hidden-metrics' : undefined);
  }
});

test('the role reads the named parameter alone, and has no wildcard', () => {
  const statements = stack.resources.IamRoleLambdaExecution.Properties.Policies[0].PolicyDocument.Statement;
  const { Resource } = statements.find(({ Action }) => Action.includes('ssm:GetParameters'));
  expect(Resource).toEqual([{ 'Fn::Sub': expect.stringMatching(/:parameter\/app\/key$/) }]);
  expect(JSON.stringify(statements)).not.toMatch(/"\*"|"\w+:\*"/);
});

test('every reference in the template names one of its resources', () => {
  const targets = [...JSON.stringify(stack.resources).matchAll(/"(?:Ref":|Fn::GetAtt":\[)"(\w+)"/g)].map(
    ([, name]) => name,
  );
  expect(targets).toContain('Table');
  expect(targets.filter((name) => !(name in stack.resources))).toEqual([]);
});

test('the workers and the gateway are capped, the table can be restored, and trouble raises an alarm', () => {
  const all = (type) => Object.values(stack.resources).flatMap((each) => (each.Type === type ? [each.Properties] : []));
  expect(all('AWS::Lambda::EventSourceMapping')).toMatchObject([{ ScalingConfig: { MaximumConcurrency: 5 } }]);
  const DefaultRouteSettings = { ThrottlingRateLimit: 2500, ThrottlingBurstLimit: 1250 };
  expect(all('AWS::ApiGatewayV2::Stage')).toMatchObject([{ DefaultRouteSettings }]);
  expect(all('AWS::DynamoDB::Table')[0].PointInTimeRecoverySpecification.PointInTimeRecoveryEnabled).toBe(true);
  expect(all('AWS::CloudWatch::Alarm').map(({ MetricName }) => MetricName)).toEqual(
    expect.arrayContaining(['Throttles', 'Errors', '5xx', 'ApproximateAgeOfOldestMessage']),
  );
  const watched = (metric) =>
    all('AWS::CloudWatch::Alarm')
      .filter(({ MetricName }) => MetricName === metric)
      .map(({ Dimensions: [{ Value }], TreatMissingData }) => `${Value.Ref} ${TreatMissingData}`);
  expect(watched('Errors')).toEqual(['Hook', 'Deliver', 'Poll'].map((name) => `${name}LambdaFunction notBreaching`));
  expect(watched('Invocations')).toEqual(['PollLambdaFunction breaching']);
});
