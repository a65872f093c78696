import http from '../../channels/http/index.ts';
import webhook from '../../channels/webhook/index.ts';
import whenhook from '../../channels/whenhook/index.ts';
import { dispatch } from '../../lib/admin/api/route.ts';
import { routes } from '../../lib/admin/routes/index.ts';
import { createApp } from '../../lib/engine/app/app.ts';
import { ChannelError, optional, service, text } from '../../lib/plugin/index.ts';
import { encodeJob, MAX_RECEIVES } from '../../lib/storage/queue/message.ts';
import { consumeBatch } from '../../lib/triggers/jobs/consume.ts';
import { tick } from '../../lib/triggers/jobs/tick.ts';
import { routeInbound } from '../../lib/triggers/route.ts';
import { ModelTable } from './table.js';
import { chance, controlTime } from './time.js';

// As serverless.yml sets them.
const WORKERS = 5;
const BATCH_SIZE = 10;
const VISIBILITY_MS = 360_000;
const DELIVER_MS = 60_000;
const WEB_MS = 29_000;
const WRAP_UP_MS = 1500;

const WRITES = /^(put|update|delete|send)/;
const NEVER = new Promise(() => {});

/**
 * Whenhook's own code as many processes, on models of the table, the queue and Lambda's poller.
 * The Action `model.send` calls `world.receive(request)`, which gives {status, ms, retryAfterMs}.
 * The Trigger `model.item` calls `world.poll(input)`. The function `end_process()` kills the process that calls it.
 */
export class World {
  /** The odds that a call fails or that its process is killed at it, that a message comes twice, and that a write lands late. */
  odds = { fault: 0, kill: 0, copy: 0, late: 0 };
  /** Writes that are still on their way. */
  lateWrites = 0;
  /** Added to each read of an event, as for a large one. */
  slowEventMs = 0;
  /** By which every process's clock is behind. */
  setBackMs = 0;
  workers = WORKERS;
  hasFullBatches = false;
  /** Off, work is kept apart after crashes but never set aside: kills come here far more often than anywhere real. */
  setsAside = false;
  /** Every process has been told to stop, as `whenhook serve` is by SIGTERM. */
  isStopping = false;
  config = {};
  requests = [];
  logs = [];
  messages = [];
  deadLetters = [];
  calls = {};
  mostInFlight = 0;
  #hooks = [];
  #idle = [];
  #busy = 0;
  #polling;

  constructor(seed) {
    this.chance = chance(seed);
    Math.random = chance(seed + 0.5).next;
    this.time = controlTime();
    this.table = new ModelTable(this.time);
  }

  get isIdle() {
    return this.#busy === 0;
  }

  get isQuiet() {
    return this.isIdle && this.messages.length === 0 && this.lateWrites === 0;
  }

  /** Posts to a hook on an instance whose clock is off by `skewMs`. Gives undefined unless the answer is 200. */
  async post(task, json, skewMs = 0) {
    const answer = await this.#invoke(this.#process(skewMs), WEB_MS, (app, deadline) =>
      routeInbound(app, webRequest('POST', `/hook/${task}`, json), deadline),
    );
    return answer?.status === 200 ? JSON.parse(answer.body) : undefined;
  }

  /** Sends any text to a hook on one of several instances, which stay warm. Gives the status, if there is an answer. */
  async request(task, text, instance = 0) {
    if (this.#hooks[instance]?.isDead !== false) this.#hooks[instance] = this.#process();
    const request = { ...webRequest('POST', `/hook/${task}`, {}), body: Buffer.from(text) };
    const answer = await this.#invoke(this.#hooks[instance], WEB_MS, (app, deadline) =>
      routeInbound(app, request, deadline),
    );
    return answer?.status;
  }

  /** Ends every idle process, as a quiet spell does. What they held in memory is lost. */
  recycle() {
    this.#hooks = [];
    this.#idle = [];
  }

  /** Calls the owner's API until it answers. */
  async api(method, path, json = {}) {
    for (;;) {
      const answer = await this.#invoke(this.#process(), WEB_MS, (app, deadline) =>
        dispatch(routes, { app, request: webRequest(method, path, json), query: new URLSearchParams(), deadline }),
      );
      if (answer) return answer.body && JSON.parse(answer.body);
      await this.time.sleep(1000);
    }
  }

  async tickEachMinute(isOn = () => true) {
    for (let process = this.#process(); ; process = process.isDead ? this.#process() : process) {
      await this.time.sleep(60_000);
      if (isOn()) await this.#invoke(process, 50_000, (app) => tick(app));
    }
  }

  /** Gives undefined when the work throws, is killed or runs out of time. */
  async #invoke(process, limitMs, work) {
    const timer = setTimeout(process.kill, limitMs);
    const deadline = process.app.platform.clock() + limitMs - WRAP_UP_MS;
    const result = await Promise.race([work(process.app, deadline).catch(() => undefined), process.death]);
    clearTimeout(timer);
    return result;
  }

  #process(skewMs = 0) {
    const { time, chance } = this;
    const process = { isDead: false };
    process.death = new Promise((resolve) => {
      process.kill = () => {
        process.isDead = true;
        // Its connections close with it.
        for (const request of this.requests) if (request.process === process) request.endedAt ??= time.now;
        resolve();
      };
    });
    const trouble = (name) => {
      if (chance.odds(this.odds.kill)) process.kill();
      if (!process.isDead && chance.odds(this.odds.fault)) throw new Error(`Injected fault in ${name}`);
    };
    const call = async (name, effect, isForEvent) => {
      await time.sleep(chance.odds(0.01) ? chance.int(20, 300) : chance.int(2, 8));
      if (isForEvent && this.slowEventMs > 0) await time.sleep(this.slowEventMs);
      if (!process.isDead && WRITES.test(name) && this.odds.late > 0 && chance.odds(this.odds.late))
        this.#landLate(effect);
      trouble(name);
      if (process.isDead) return NEVER;
      this.calls[name] = (this.calls[name] ?? 0) + 1;
      const result = effect();
      await time.sleep(chance.int(1, 3));
      trouble(name);
      return process.isDead ? NEVER : result;
    };

    const table = this.table.connect(call);
    const { put } = table;
    table.put = (item, condition) => put(item.starts > 2 && !this.setsAside ? { ...item, starts: 2 } : item, condition);
    const queue = {
      send: async (jobs) => jobs.length > 0 && call('send', () => jobs.forEach((job) => this.#enqueue(job))),
      postpone: (id, seconds) => call('postpone', () => this.#hide(id, seconds * 1000)),
    };
    const platform = {
      config: () => this.config,
      env: {},
      isSimulated: true,
      clock: () => time.now + skewMs - this.setBackMs,
      log: (entry) => this.logs.push({ at: time.now, ...entry }),
      table,
      queue,
    };
    Object.defineProperty(platform, 'isStopping', { get: () => this.isStopping });
    const functions = { end_process: { arguments: [], run: () => (process.kill(), true) } };
    process.app = createApp(platform, [webhook, http, whenhook, this.#channelFor(process)], functions);
    return process;
  }

  /** A first request times out and lands seconds later, whatever becomes of the SDK's retry and of the process. */
  #landLate(effect) {
    this.lateWrites++;
    void this.time.sleep(this.chance.int(3000, 12_000)).then(() => {
      this.lateWrites--;
      effect();
    });
  }

  #channelFor(process) {
    const model = service({ title: 'Model' });
    const perform = async ({ url }, { payload, deliveryId, signal }) => {
      if (process.isDead) return NEVER;
      const request = { id: deliveryId, url, payload, startedAt: this.time.now, process };
      const { status = 200, ms = 0, retryAfterMs } = this.receive(request);
      this.requests.push(request);
      signal.addEventListener('abort', () => (request.endedAt ??= this.time.now));
      await this.time.sleep(ms);
      if (request.endedAt !== undefined) return NEVER;
      Object.assign(request, { status, endedAt: this.time.now });
      if (status !== 200) throw new ChannelError(`Answered ${status}`, { retry: status >= 429, retryAfterMs, status });
    };
    const item = model.trigger({
      title: 'Item',
      parameters: {},
      every: '1m',
      poll: (_parameters, input) => this.poll(input, process),
    });
    return model.channel({
      id: 'model',
      triggers: { item },
      actions: { send: model.action({ title: 'Send', parameters: { url: optional(text('URL')) }, perform }) },
    });
  }

  #enqueue({ job, delaySeconds = 0 }) {
    if (delaySeconds > 900) throw new Error('SQS delays for at most 900 s');
    const body = encodeJob(job);
    for (let copies = this.chance.odds(this.odds.copy) ? 2 : 1; copies > 0; copies--) {
      const visibleAt = this.time.now + delaySeconds * 1000 + this.chance.int(5, 40);
      this.messages.push({ id: String(Math.random()), body, receiveCount: 0, visibleAt });
    }
    this.#poll();
  }

  #hide(id, ms) {
    const message = this.messages.find((each) => each.id === id);
    if (message) message.visibleAt = this.time.now + ms;
  }

  #poll() {
    const { now } = this.time;
    clearTimeout(this.#polling);
    while (this.#busy < this.workers) {
      const visible = this.messages
        .filter(({ visibleAt }) => visibleAt <= now)
        .sort((a, b) => a.visibleAt - b.visibleAt);
      if (visible.length === 0) break;
      void this.#work(visible.slice(0, this.hasFullBatches ? BATCH_SIZE : this.chance.int(1, BATCH_SIZE)));
    }
    const nextAt = this.messages.reduce((least, { visibleAt }) => Math.min(least, visibleAt), Infinity);
    if (nextAt > now && nextAt < Infinity) this.#polling = setTimeout(() => this.#poll(), nextAt - now);
  }

  async #work(batch) {
    this.#busy++;
    for (const message of batch)
      Object.assign(message, { receiveCount: message.receiveCount + 1, visibleAt: this.time.now + VISIBILITY_MS });
    this.mostInFlight = Math.max(
      this.mostInFlight,
      this.messages.filter(({ receiveCount }) => receiveCount > 0).length,
    );
    const Records = batch.map(({ id, body, receiveCount }) => {
      return { messageId: id, receiptHandle: id, body, attributes: { ApproximateReceiveCount: String(receiveCount) } };
    });
    const process = this.#idle.splice(this.chance.int(0, this.#idle.length - 1), 1)[0] ?? this.#process();
    const result = await this.#invoke(process, DELIVER_MS, (app, deadline) => consumeBatch(app, { Records }, deadline));
    if (!process.isDead) this.#idle.push(process);

    const isKept = ({ id }) => !result || result.batchItemFailures.some(({ itemIdentifier }) => itemIdentifier === id);
    const dead = batch.filter((message) => isKept(message) && message.receiveCount >= MAX_RECEIVES);
    this.deadLetters.push(...dead);
    this.messages = this.messages.filter((each) => !batch.includes(each) || (isKept(each) && !dead.includes(each)));
    this.#busy--;
    this.#poll();
  }
}

function webRequest(method, path, json) {
  const body = Buffer.from(method === 'GET' ? '' : JSON.stringify(json));
  const headers = { 'content-type': 'application/json' };
  return { method, origin: 'https://hooks.example.com', path, rawQuery: '', headers, body, sourceIp: '192.0.2.1' };
}
