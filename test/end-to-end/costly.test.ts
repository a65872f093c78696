import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { config, configFile } from '../support/costly-project.ts';
import { scratchFolder, until } from '../support/loopback.ts';
import { SERVE, startProduct, writeConfig } from '../support/product.ts';

test("under serve, other tasks and SIGTERM are answered while a user's function never returns", async () => {
  const product = await startProduct(config, { command: SERVE, configFile });
  const endless = product.send('/hook/endless', { json: {} });
  await until(() => product.output().includes('Evaluating'), 60);
  expect((await product.send('/hook/plain', { json: {} })).status).toBe(200);
  expect((await product.send('/hook/slow', { json: { n: 21 } })).text).toBe('42');
  const code = await product.signal('SIGTERM');
  expect([code, (await endless).status]).toEqual([0, 503]);
}, 180_000);

test('under serve, a delivery that ends the process at every start is set aside, and the next is sent', async () => {
  const crashing = scratchFolder();
  writeFileSync(
    join(crashing, 'channels.js'),
    `import { service } from 'whenhook/channel';
     import builtIn from 'whenhook/channels';
     const own = service({ title: 'Own' });
     async function perform(_, { payload }) {
       await new Promise((resolve) => setTimeout(resolve, payload.kills ? 300 : 400));
       if (payload.kills) process.exit(1);
     }
     export default [...builtIn, own.channel({ id: 'own', actions: { send: own.action({ title: 'Send', description: 'Sends', parameters: {}, perform }) } })];`,
  );
  const configFile = writeConfig({ t: { destinations: [{ use: 'own.send' }] } }, join(crashing, 'hooks.json5'));
  const product = await startProduct(undefined, { command: SERVE, configFile });
  const [killer, bystander] = await Promise.all(
    [true, false].map(async (kills) => (await product.send('/hook/t', { json: { kills } })).json.id),
  );
  const outcomeOf = (id) =>
    product.api('GET', `/events/${id}`).then(
      ({ json }) => json.outcome,
      () => 'down',
    );

  let restarts = 0;
  await until(async () => {
    const outcomes = [await outcomeOf(killer), await outcomeOf(bystander)];
    if (outcomes.includes('down'))
      await product
        .restart()
        .catch(() => undefined)
        .finally(() => restarts++);
    return String(outcomes) === 'failed,delivered';
  }, 170);
  expect(restarts).toBe(4);
  expect(product.output()).toMatch(new RegExp(`${killer}[^]*set aside`));
}, 180_000);
