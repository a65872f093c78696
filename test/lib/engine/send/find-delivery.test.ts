import { loadEvent } from '../../../../lib/engine/events/store.ts';
import { openDelivery } from '../../../../lib/engine/send/find-delivery.ts';
import { durableTask } from '../../../support/durable.ts';

test("another delivery's look at its row is never taken for proof that the event is gone", async () => {
  const destinations = [{ url: 'SINK/a' }, { url: 'SINK/b' }];
  const world = await durableTask({ destinations }, { answer: () => ({ status: 503 }) });
  const { id } = await world.post({});
  await world.drain();
  const { plan } = await loadEvent(world.table, id);
  const [own, other] = plan.deliveries.map(({ key }) => ({ event: id, delivery: key, acceptedAt: 0 }));

  for (let stepsLater = 0; stepsLater < 12; stepsLater++) {
    const { row, find } = await openDelivery(world.app, own);
    const finding = find();
    for (let step = 0; step < stepsLater; step++) await undefined;
    const [{ state }] = await Promise.all([finding, openDelivery(world.app, other)]);
    expect([stepsLater, row.state, state]).toEqual([stepsLater, 'retrying', 'found']);
  }
});
