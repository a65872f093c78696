import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { githubHeaders } from '../../support/github-headers.js';
import { startAws } from '../aws.js';
import { startMeter } from '../meter.js';
import { ASSUMED, dollars, PRICES } from '../prices.js';
import { until } from '../processes.js';
import { printTable, verdict } from '../report.js';
import { unpackArtifact } from '../whenhook.js';
import { BODY, gatewayEvent, startReceiver, task } from '../work.js';

const EVENTS = 20;
const BATCH_SIZE = 10;
export const MINUTES_A_MONTH = 30 * 24 * 60;
// An idle poll compares the config with the table once in this many minutes.
const POLL_CYCLE_MINUTES = 15;
const RATE = { limit: 100, per: '1s' };

export default async function cost() {
  const [receiver, aws] = [await startReceiver(), await startAws()];
  // Verified and deduped, with all the headers that GitHub sends, because a durable event stores them.
  const verify = { scheme: 'github', secret: 'a-secret-for-the-benchmark' };
  const relay = (delivery, lane) => {
    return { ...task(delivery, receiver.url), verify, destinations: [{ url: receiver.url, ...lane }] };
  };
  const config = {
    direct: relay('direct'),
    durable: relay('durable'),
    paced: relay('durable', { rate: RATE }),
    ordered: relay('durable', { order: true }),
  };
  const measure = await startMeter(await unpackArtifact(config), aws, receiver);

  const send = (name, events, atOnce) => async (invoke) => {
    receiver.extracted = 0;
    // A lane's turn takes the whole batch's entries, while the other jobs only file theirs.
    const deliver = (batch) => invoke('deliver', batch, { isSerial: name !== 'durable' });
    for (let sent = 1; sent <= events; sent++) {
      await invoke('hook', gatewayEvent(name, BODY, await githubHeaders(verify.secret, BODY)));
      if (name === 'direct' || sent % atOnce !== 0) continue;
      await until(async () => {
        if (await aws.hasDue()) await aws.pump(deliver, BATCH_SIZE);
        else if (receiver.extracted >= sent) return true;
        else await sleep(200);
      }, 120);
    }
    assert.equal(receiver.extracted, events, `Not every ${name} event arrived once`);
  };
  const aMillion = async (name, atOnce) => {
    // The first event sets up the task's health and its lane.
    await measure(1, send(name, 1, 1));
    const usage = await measure(EVENTS / 1e6, send(name, EVENTS, atOnce));
    if (name !== 'direct') usage.writeUnits += ASSUMED.healthWritesAnEvent * 1e6;
    return usage;
  };
  const idle = await idleMonth(measure, aws);

  printCosts([
    { name: 'Direct', usage: await aMillion('direct'), most: 2.5 },
    { name: 'Durable, one at a time', usage: await aMillion('durable', 1) },
    { name: 'Durable, batches of 10', usage: await aMillion('durable', BATCH_SIZE), most: 6.25 },
    { name: 'Idle month', usage: idle },
  ]);
  printCosts([
    { name: 'Paced, one at a time', usage: await aMillion('paced', 1) },
    { name: 'Paced, batches of 10', usage: await aMillion('paced', BATCH_SIZE) },
    { name: 'Ordered, one at a time', usage: await aMillion('ordered', 1) },
    { name: 'Ordered, batches of 10', usage: await aMillion('ordered', BATCH_SIZE) },
  ]);
}

export async function idleMonth(measure, aws) {
  const idle = await measure(POLL_CYCLE_MINUTES / MINUTES_A_MONTH, async (invoke) => {
    for (let minute = 0; minute < POLL_CYCLE_MINUTES; minute++) await invoke('poll', {});
    while (await aws.hasDue()) await aws.pump((batch) => invoke('deliver', batch), 1);
  });
  idle.sqsRequests += ASSUMED.emptyReceivesAMinute * MINUTES_A_MONTH;
  idle.alarmMonths = 8;
  return idle;
}

function printCosts(columns) {
  const short = new Intl.NumberFormat('en', {
    notation: 'compact',
    compactDisplay: 'long',
    maximumSignificantDigits: 3,
  });
  const money = (usage) => `$${dollars(usage).toFixed(2)}`;
  const row = (label, cell) => [label, ...columns.map(cell)];
  printTable(
    row('A million events', ({ name }) => name),
    [
      ...Object.entries(PRICES).map(([thing, [label]]) =>
        row(label, ({ usage }) =>
          usage[thing] ? `${money({ [thing]: usage[thing] })} (${short.format(usage[thing])})` : '',
        ),
      ),
      row('**Total**', ({ usage }) => `**${money(usage)}**`),
      row('By function URL', ({ usage }) => money({ ...usage, apiRequests: 0 })),
      row('Without the assumed prices', ({ usage }) => money({ ...usage, logBytes: 0, alarmMonths: 0 })),
      row('Target, for the total', ({ usage, most }) =>
        most ? verdict(`≤ $${most.toFixed(2)}`, dollars(usage) <= most) : '',
      ),
    ],
  );
}
