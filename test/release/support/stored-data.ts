import { readRecorded, releases } from './recordings.ts';
import { BACKLOG, BEARER, FEED, GITHUB_TOKEN, LONG_TEXT, signedBy, VERIFY_SECRET } from './scenario.ts';
import { startWorld, WEBHOOK_ID } from './world.ts';

const HOUR = 3_600_000;

/** Opens what each release stored in one place, `local` or `aws`. */
export function testStoredData(place, open) {
  describe.each(releases())(`what %s stored (${place})`, (release) => testRecording(release, place, open));
}

function testRecording(release, place, open) {
  const { recordedAt, events, tasks, webhookIds, callback, unfinished } = readRecorded(release, `${place}-seen.json`);
  let world, product;
  beforeAll(async () => {
    world = await startWorld({ now: recordedAt });
    world.feed.push(...FEED);
    // Twin destinations get the same request, so only their answers can show which delivery went where.
    Object.assign(world.statuses, { '/referenced/second': 410, '/written/second': 410 });
    product = await open(release, world);
  }, 180_000);

  const get = async (path) => (await product.api('GET', path)).json;
  const delivered = (id) => product.until(async () => (await get(`/events/${id}`)).outcome === 'delivered');
  const arrivals = async (path, count = 1) => {
    await product.until(() => world.requestsTo(path).length >= count);
    return world.requestsTo(path);
  };

  describe('opens', () => {
    // `reason` is worded anew on each reading.
    test.each(Object.keys(events))('the %s event shows as it did', async (label) => {
      const { reason, ...event } = events[label];
      expect(await get(`/events/${event.id}`)).toMatchObject(event);
    });

    test('events are listed newest first, by task and by outcome', async () => {
      const newestFirst = Object.values(events).toReversed();
      const isOfTheirTasks = ({ task }) => newestFirst.some((event) => event.task === task);
      const ids = async (query) => (await get(`/events${query}`)).items.filter(isOfTheirTasks).map(({ id }) => id);
      expect(await ids('')).toEqual(newestFirst.map(({ id }) => id));
      expect(await ids('?task=orders')).toEqual([events.filtered.id, events.delivered.id]);
      expect(await ids('?outcome=failed')).toEqual([events.failed.id]);
    });

    test('stored tasks are listed, and show as they did', async () => {
      const { items } = await get('/tasks');
      expect(items.filter(({ source }) => source === 'stored')).toMatchObject([tasks.pushes, tasks.signed]);
      expect(await get('/tasks/signed')).toMatchObject(tasks.signed);
    });

    test('no retry is sent before its time', () => {
      expect(Object.keys(webhookIds).flatMap(world.requestsTo)).toEqual([]);
    });

    if (!unfinished) return;

    test('the backlog, the window, the remembered value and the failure show as they did', async () => {
      const { name, state, since, waiting, oldestWaitingAt } = unfinished.lane;
      const { status } = await get('/tasks/paused');
      expect(status.destinations).toMatchObject([{ name, state, since, waiting, oldestWaitingAt }]);
      expect((await get('/tasks/digest/windows')).items).toMatchObject(unfinished.windows);
      expect((await get('/tasks/changes/memory')).items).toMatchObject(unfinished.remembered);
      expect((await get('/tasks/unwell')).status.health).toMatchObject(unfinished.health);
    });

    test('the open window collects more', async () => {
      const { id } = (await product.send('/hook/digest', { json: { page: 'home', edit: 3 } })).json;
      expect((await get(`/events/${id}`)).windows).toMatchObject([{ id: unfinished.windows[0].id, isClosed: false }]);
    });
  });

  describe('goes on, two hours later', () => {
    beforeAll(() => world.advance(2 * HOUR));

    test('stored credentials are used', async () => {
      await product.send('/hook/chat', { json: { text: 'Hello' } });
      expect(await arrivals('/chat')).toMatchObject([{ json: { text: 'Hello' } }]);
    });

    test('a waiting retry is sent under the same webhook-id, and its history goes on', async () => {
      await delivered(events.waiting.id);
      expect(world.requestsTo('/waiting')).toMatchObject([
        { headers: { 'webhook-id': webhookIds['/waiting'] }, json: { text: 'Late', team: 'blue-team' } },
      ]);
      const { deliveries } = await get(`/events/${events.waiting.id}`);
      expect(deliveries).toMatchObject([{ id: webhookIds['/waiting'], attempts: [{ status: 503 }, { status: 200 }] }]);
    });

    test.each(['referenced', 'written'])(
      'each of two unnamed destinations with %s secrets gets its retry',
      async (task) => {
        const { deliveries } = await product.until(async () => {
          const event = await get(`/events/${events[task].id}`);
          return event.counts.retrying === 0 && event;
        });
        expect(deliveries).toMatchObject([
          { id: events[task].deliveries[0].id, state: 'delivered' },
          { id: events[task].deliveries[1].id, state: 'failed' },
        ]);
        for (const path of [`/${task}/first`, `/${task}/second`]) {
          expect(world.requestsTo(path)).toMatchObject([{ json: { text: 'To both' } }]);
        }
      },
    );

    test('a stored task retries, verifies and sends with its secrets', async () => {
      await delivered(events.signed.id);
      expect((await product.send('/hook/signed', signedBy('another secret', 'second', {}))).status).toBe(401);
      await product.send('/hook/signed', signedBy(VERIFY_SECRET, 'second', { text: 'Again' }));
      const authorization = `Bearer ${BEARER}`;
      expect(await arrivals('/signed', 2)).toMatchObject([
        { headers: { authorization, 'webhook-id': webhookIds['/signed'] }, json: { text: 'Signed' } },
        { headers: { authorization }, json: { text: 'Again' } },
      ]);
    });

    test("a dedupe key and a sender's delivery id are still claimed", async () => {
      const sameOrder = {
        headers: { 'content-type': 'application/json' },
        body: '{"order":12345678901234567890,"total":9}',
      };
      const byKey = await product.send('/hook/orders', sameOrder);
      expect(byKey.json).toMatchObject({ id: events.delivered.id, outcome: 'duplicate' });
      const bySender = await product.send('/hook/signed', signedBy(VERIFY_SECRET, 'first', { text: 'Signed' }));
      expect(bySender.json).toMatchObject({ id: events.signed.id, outcome: 'duplicate' });
    });

    test('a delivered event is replayed, with its long integer and its text exact', async () => {
      await product.api('POST', `/events/${events.delivered.id}/replay`, { only: 'all' });
      expect(await arrivals('/orders')).toMatchObject([{ text: '{"order":12345678901234567890,"note":"Grüße ✓"}' }]);
    });

    test('a split event is replayed item by item', async () => {
      await product.api('POST', `/events/${events.split.id}/replay`, { only: 'all' });
      expect((await arrivals('/lines', 3)).map(({ json }) => json.line).sort()).toEqual([1, 2, 3]);
    });

    test('a failed event is replayed to the destination that failed, and no other', async () => {
      await product.api('POST', `/events/${events.failed.id}/replay`, { only: 'failed' });
      await delivered(events.failed.id);
      expect(world.requestsTo('/refusing')).toMatchObject([{ json: { text: 'Refused once' } }]);
      expect(world.requestsTo('/accepting')).toEqual([]);
    });

    test('polling goes on from its cursor: the backlog fires whole, and nothing that was seen fires again', async () => {
      world.feed.push({ title: 'New' });
      expect((await product.api('POST', '/tasks/news/poll')).json).toMatchObject({
        outcome: 'polled',
        found: 3,
        new: 1,
      });
      expect(world.requestsTo('/feed.xml')[0].headers['if-none-match']).toBe('"2"');
      const items = (await arrivals('/news', 2)).map(({ json }) => json);
      expect(items.map(({ title }) => title).sort()).toEqual(['In the backlog', 'New']);
      expect(Object.values(items.find(({ title }) => title === 'In the backlog'))).toContain(LONG_TEXT);
      expect((await get('/events?task=news')).items).toHaveLength(2);
    });

    test('a registered webhook is kept, takes callbacks, and is cancelled with its task', async () => {
      const { target, ...request } = callback;
      expect((await product.send(target, { ...request, body: '{"ref":"other"}' })).status).toBe(401);
      await product.send(target, request);
      expect(await arrivals('/pushes')).toMatchObject([{ json: { ref: 'main', event: 'push' } }]);

      await product.api('DELETE', '/tasks/pushes');
      expect(await arrivals(`/github/repos/example/shop/hooks/${WEBHOOK_ID}`)).toMatchObject([
        { method: 'DELETE', headers: { authorization: `Bearer ${GITHUB_TOKEN}` } },
      ]);
      expect(world.requestsTo('/github/repos/example/shop/hooks')).toEqual([]);
    });

    if (!unfinished) return;

    test('the backlog stays paused, and goes out in order once it is resumed', async () => {
      const sent = (order) =>
        world.requestsTo('/paused').flatMap(({ json }) => (json.order === order ? json.step : []));
      await product.send('/hook/paused', { json: { order: 'b', step: 3 } });
      const lane = async () => (await get('/tasks/paused')).status.destinations[0];
      await product.until(async () => (await lane()).waiting === BACKLOG.length + 1);
      expect(world.requestsTo('/paused')).toEqual([]);

      // The first of each key fails once, which gives the others their chance to overtake it.
      world.statuses['/paused'] = 503;
      await product.api('POST', '/tasks/paused/resume', {});
      await product.until(async () => {
        const { items } = await get('/events?task=paused');
        const backlog = await Promise.all(items.map(({ id }) => get(`/events/${id}`)));
        return backlog.filter(({ deliveries }) => deliveries[0].attempts.length > 0).length >= 2;
      });
      world.statuses['/paused'] = 200;
      await product.api('POST', '/tasks/paused/retry', {});
      await product.until(async () => (await lane()).waiting === 0);
      expect({ a: sent('a'), b: sent('b') }).toEqual({ a: [1, 1, 2, 3], b: [1, 1, 2, 3] });
    });

    test('the value is still remembered', async () => {
      const post = async (state) => (await product.send('/hook/changes', { json: { host: 'db', state } })).json;
      expect(await post('up')).toMatchObject({ outcome: 'filtered' });
      await delivered((await post('down')).id);
      expect(world.requestsTo('/changes')).toMatchObject([{ json: { state: 'down', was: 'up' } }]);
    });

    describe('at the next tick', () => {
      beforeAll(async () => {
        await delivered((await product.send('/hook/unwell', { json: {} })).json.id);
        await product.tick();
      }, 180_000);

      test('the window closes with its items', async () => {
        const [{ json }] = await arrivals('/digest');
        expect(json).toMatchObject({ key: 'home', count: 3, items: [{ edit: 1 }, { edit: 2 }, { edit: 3 }] });
        const { window } = await get(`/events/${unfinished.windows[0].id}`);
        expect(window).toEqual({ closedBy: 'maxWait', events: [...unfinished.collected, expect.any(String)] });
      });

      test('the incident resolves, and has not opened again', async () => {
        const { kind, task, destination, since } = unfinished.alert;
        expect(await arrivals('/alerts')).toMatchObject([
          { json: { state: 'resolved', kind, task, destination, since } },
        ]);
        expect((await get('/events?task=alerts')).items).toHaveLength(2);
      });
    });
  });
}
