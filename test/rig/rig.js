import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { startAws } from '../bench/aws.js';
import { listen, onFinish } from '../bench/processes.js';
import { unpackArtifact } from '../bench/whenhook.js';
import { chance as chanceOf } from '../simulation/time.js';
import { Lambda, PROCESS_NAME } from './lambda.js';
import { Poller } from './poller.js';

const TICK_MS = 2000;
const INDEX_LAG_MS = 3000;
// Only a run that is stuck waits this long.
const PATIENCE_MS = 600_000;
const WRITES = /\.(PutItem|UpdateItem|DeleteItem|BatchWriteItem|SendMessage)/;
const TOKEN = 'an-admin-token-for-the-rig-alone';

/**
 * Starts the packaged handlers with `configFor(receiverUrl)`. That URL names the process that calls it,
 * by a reference; a stored task takes `rig.url`. Everything stops when the scenario ends.
 * `receive(request)` gives the receiver's {status, ms, headers, json}; an `ms` of Infinity never answers.
 */
export async function startRig(seed, configFor, receive = () => ({})) {
  const rig = new Rig(seed, receive);
  await rig.start(configFor);
  return rig;
}

class Rig {
  /** That a message comes twice or late, and that a process is killed at a call to AWS or during a request, and that a write lands late. */
  odds = { copy: 0, late: 0, kill: 0, killInRequest: 0, lateWrite: 0 };
  /** How many writes were held back, and how many have landed since. */
  lateWrites = { held: 0, landed: 0 };
  /** Each kill stops a lane for a while, so a scenario says how many it can wait for. */
  killsLeft = 0;
  /** The function of each process that was killed. */
  kills = [];
  isTicking = true;
  /** What the receiver got: {id, path, payload, notBefore, startedAt, endedAt, status}. */
  requests = [];
  #indexedAt = new Map();
  /** The SDK's ids of the calls whose retries fail too. */
  #doomed = new Set();

  constructor(seed, receive) {
    this.chance = chanceOf(seed);
    this.receive = receive;
  }

  async start(configFor) {
    this.url = await listen(createServer((request, response) => this.#answer(request, response)));
    this.aws = await startAws((call, forward) => this.#intercept(call, forward));
    const env = {
      ...this.aws.env,
      WHENHOOK_ADMIN_TOKEN: TOKEN,
      WHENHOOK_SECRET_KEY: randomBytes(32).toString('base64'),
    };
    this.lambda = new Lambda(
      await unpackArtifact(configFor(`${this.url}/from-\${env:${PROCESS_NAME}}`)),
      env,
      this.chance,
    );
    this.poller = new Poller(this.aws, this.lambda, this.chance, this.odds);
    const running = Promise.all([this.poller.run(), this.#tick()]);
    onFinish(async () => {
      this.lambda.isClosed = true;
      await Promise.allSettled([...this.lambda.instances.values()].map((each) => each.started.then(each.kill)));
      await running;
    });
  }

  /** Posts to a hook until it answers 200, as a sender would. Gives the answer, with `sentAt` and `answeredAt`. */
  async post(task, json) {
    const sentAt = performance.now();
    const answer = await this.#call('hook', 'POST', `/hook/${task}`, json);
    return { ...answer, task, json, sentAt, answeredAt: performance.now() };
  }

  api(method, path, json) {
    return this.#call('admin', method, `/api${path}`, json, { authorization: `Bearer ${TOKEN}` });
  }

  async until(what, isDone, patienceMs = PATIENCE_MS) {
    for (const endsAt = Date.now() + patienceMs; !(await isDone()); await sleep(250)) {
      assert.deepEqual(this.lambda.crashes, []);
      if (Date.now() < endsAt) continue;
      const faults = this.lambda.logs().filter(({ type }) => ['job', 'lane', 'crash'].includes(type));
      assert.fail(`Never true: ${what}. The last faults logged: ${JSON.stringify(faults.slice(-5))}`);
    }
  }

  async #call(name, method, rawPath, json, headers) {
    const event = {
      version: '2.0',
      rawPath,
      rawQueryString: '',
      headers: { 'content-type': 'application/json', ...headers },
      body: json && JSON.stringify(json),
      requestContext: { domainName: 'api.example.com', http: { method, sourceIp: '192.0.2.1' } },
    };
    let answer;
    await this.until(`${method} ${rawPath} is answered`, async () => {
      answer = await this.lambda.invoke(name, event);
      return answer?.statusCode < 500 && !answer.body.includes('"code":"busy"');
    });
    assert.ok(answer.statusCode < 300, `${method} ${rawPath}: ${answer.body}`);
    return JSON.parse(answer.body);
  }

  async #tick() {
    while (!this.lambda.isClosed) {
      await sleep(TICK_MS);
      if (this.isTicking) await this.lambda.invoke('poll', {});
    }
  }

  async #maybeKill(instance, odds) {
    if (!instance?.isBusy || instance.isDead || this.killsLeft <= 0 || !this.chance.odds(odds)) return;
    this.killsLeft--;
    this.kills.push(instance.name);
    await instance.kill();
  }

  async #intercept({ headers, text }, forward) {
    const instance = this.lambda?.instances.get(/Credential=(\w+)/.exec(headers.authorization)[1]);
    if (!instance) return forward();
    await this.#maybeKill(instance, this.odds.kill / 2);
    if (instance.isDead) return { status: 500, body: '{}' };
    if (this.#holdsBack(instance, headers, forward)) return { status: 500, body: '{}' };
    const reply = await forward();
    await this.#maybeKill(instance, this.odds.kill / 2);

    const { IndexName, Key, KeyConditionExpression, ExpressionAttributeValues } = JSON.parse(text);
    // A row is read by its key, or by a query that starts at it.
    const [pk, sk] = KeyConditionExpression ? Object.values(ExpressionAttributeValues) : [Key?.pk, Key?.sk];
    const row = /^event#(\w+) delivery#(.+)$/.exec(`${pk?.S} ${sk?.S}`);
    const id = row && `${row[1]}-${row[2]}`;
    if (id && !instance.rowsReadAt.has(id)) instance.rowsReadAt.set(id, performance.now());
    return IndexName && reply.status === 200 ? { body: this.#lagging(reply.body) } : reply;
  }

  /** To the SDK the write has failed, and it lands 3 to 12 s later. One time in four, the SDK's retries fail too. */
  #holdsBack(instance, headers, forward) {
    const call = headers['amz-sdk-invocation-id'];
    if (this.#doomed.has(call)) {
      // The tick has nobody to answer, so it passes such a fault on to Lambda.
      instance.mayThrow = instance.name === 'poll';
      return true;
    }
    if (!this.odds.lateWrite || !WRITES.test(headers['x-amz-target']) || !this.chance.odds(this.odds.lateWrite))
      return false;
    if (call && this.chance.odds(0.25)) this.#doomed.add(call);
    this.lateWrites.held++;
    void sleep(this.chance.int(3000, 12_000))
      .then(() => this.lambda.isClosed || forward())
      .finally(() => this.lateWrites.landed++);
    return true;
  }

  /** Ends the late writes, and waits for the last to land. */
  async landLateWrites() {
    this.odds.lateWrite = 0;
    await this.until('every late write has landed', () => this.lateWrites.landed === this.lateWrites.held);
  }

  /** Hides an entry of the index until some time after a query could first have seen it. */
  #lagging(body) {
    const page = JSON.parse(body);
    const Items = page.Items.filter((item) => {
      const name = JSON.stringify(item);
      if (!this.#indexedAt.has(name)) this.#indexedAt.set(name, Date.now() + INDEX_LAG_MS);
      return this.#indexedAt.get(name) <= Date.now();
    });
    return JSON.stringify({ ...page, Items, Count: Items.length });
  }

  async #answer(incoming, response) {
    const id = incoming.headers['webhook-id'];
    const [, from, path] = /^(?:\/from-(\w+))?(.*)/.exec(incoming.url);
    const instance = this.lambda.instances.get(from);
    // A worker reads a delivery's row before it sends.
    const request = { id, path, notBefore: instance?.rowsReadAt.get(id), startedAt: performance.now() };
    response.on('close', () => (request.endedAt ??= performance.now()));
    const chunks = await incoming.toArray().catch(() => undefined);
    if (!chunks) return;
    request.payload = JSON.parse(Buffer.concat(chunks).toString() || 'null');
    this.requests.push(request);

    const { status = 200, ms = 0, headers, json = {} } = this.receive(request);
    await this.#maybeKill(instance, this.odds.killInRequest);
    if (ms === Infinity) return;
    await sleep(ms);
    if (request.endedAt !== undefined) return;
    Object.assign(request, { status, endedAt: performance.now() });
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(json));
  }
}
