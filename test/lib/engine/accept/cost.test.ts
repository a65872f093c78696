import { createRequire } from 'node:module';
import { openDynamoTable } from '../../../../lib/storage/table/dynamo.ts';
import { consumeBatch } from '../../../../lib/triggers/jobs/consume.ts';
import { testApp } from '../../../support/app.ts';
import { startAwsProxy, startSqs } from '../../../support/aws-proxy.ts';
import { startDynalite } from '../../../support/dynalite.js';
import { writeUnits } from '../../../support/dynamo-units.js';
import { githubHeaders } from '../../../support/github-headers.js';
import { onFinish, startServer } from '../../../support/loopback.ts';

const secret = 'a-secret-for-tests';
const events = createRequire(import.meta.url)('@octokit/webhooks-examples')
  .flatMap(({ examples }) => examples.map((example) => JSON.stringify(example)))
  .filter(({ length }) => length >= 25_500 && length <= 27_500);

const local = await startDynalite();
onFinish(local.close);
const dynamo = await startAwsProxy(local.endpoint);
const table = openDynamoTable({ name: local.name, clock: Date.now, client: dynamo.client });
const sqs = await startSqs();
const keyOf = ({ Item, Key, ExpressionAttributeValues = {} }) => {
  const [pk, sk] = Object.values(ExpressionAttributeValues);
  return Item ?? Key ?? { pk, sk };
};
const isOfEvent = ({ input }) => keyOf(input).pk.S.startsWith('event#');
const sink = await startServer(() => ({ body: 'r'.repeat(2000) }));

test.each([
  ['forwarded', {}],
  ['transformed', { transformations: { by: 'sender.login' } }],
  ['extracted', { extractions: { title: 'pull_request.title', repo: 'repository.name' } }],
])('a 26 KB GitHub event, deduped and %s, takes at most 6 write units and 3 SQS requests', async (_how, operations) => {
  const task = { verify: { scheme: 'github', secret }, ...operations, destinations: [{ url: sink.url }] };
  const now = Date.now();
  const { app, send } = testApp({ 'github-pull-requests': task }, { clock: () => now, table, queue: sqs.queue });
  expect(events.length).toBeGreaterThan(5);
  for (const body of events) {
    for (const list of [dynamo.calls, sqs.proxy.calls, sink.requests]) list.length = 0;
    await send('/hook/github-pull-requests', { body, headers: await githubHeaders(secret, body) });
    await sqs.pump((event) => consumeBatch(app, event, Infinity));

    expect(sink.requests).toHaveLength(1);
    const calls = dynamo.calls.filter(isOfEvent);
    expect(calls.map(({ operation }) => operation)).toEqual(['PutItem', 'Query', 'PutItem']);
    // The lanes are read once for every few seconds. Health is read twice, and written within its budget.
    const reads = dynamo.calls.filter((call) => !calls.includes(call) && /^(Get|Query)/.test(call.operation));
    if (events.indexOf(body) > 1) expect(reads.map(({ operation }) => operation)).toEqual(['GetItem', 'GetItem']);
    const units = writeUnits(calls[0].input.Item) + writeUnits(calls[2].input.Item);
    expect(units).toBeLessThanOrEqual(6);
    const requests = sqs.proxy.calls.map(({ operation }) => operation);
    expect(requests).toEqual(['SendMessageBatch', 'ReceiveMessage', 'DeleteMessageBatch']);
  }
});

test('a step adds two writes, seven reads and a message, and a task without steps pays nothing for them', async () => {
  const callsFor = async (more) => {
    const now = Date.now();
    const task = { ...more, destinations: [{ url: sink.url }] };
    const { app, send } = testApp(
      { [`with-${more.steps?.length}`]: task },
      { clock: () => now, table, queue: sqs.queue },
    );
    // The first events also read the lanes, and start the task's health.
    for (let count = 0; count < 3; count++) {
      for (const list of [dynamo.calls, sqs.proxy.calls]) list.length = 0;
      await send(`/hook/with-${more.steps?.length}`, { json: { id: count } });
      for (let stage = 0; stage <= (more.steps?.length ?? 0); stage++)
        await sqs.pump((event) => consumeBatch(app, event, Infinity));
    }
    const ofEvent = dynamo.calls
      .filter(isOfEvent)
      .map(({ operation, input }) => `${operation} ${keyOf(input).sk.S.split('#')[0]}`);
    const messages = sqs.proxy.calls.filter(({ operation }) => operation === 'SendMessageBatch').length;
    // Health is written within a budget of its own, whatever the number of events.
    const others = dynamo.calls.filter((call) => /^(Get|Query)/.test(call.operation) && !isOfEvent(call));
    return { ofEvent, otherReads: others.length, messages };
  };
  const [accept, takeUp, record] = ['PutItem event', 'Query delivery', 'PutItem delivery'];
  expect(await callsFor({})).toEqual({ ofEvent: [accept, takeUp, record], otherReads: 2, messages: 1 });
  const step = [takeUp, 'GetItem stage', 'PutItem stage', 'GetItem delivery', record];
  expect(await callsFor({ steps: [{ name: 'a', url: sink.url }] })).toEqual({
    ofEvent: [accept, ...step, takeUp, 'GetItem stage', record],
    // Two more of health, and one of the lanes, for a cancel that came during the call.
    otherReads: 5,
    messages: 2,
  });
});
