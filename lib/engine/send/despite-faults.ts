import { Refusal } from '../../base/errors/refusal.ts';
import { backoffMs, withJitter } from '../../base/time/backoff.ts';
import { type Platform, sleepOn } from '../app/platform.ts';

const MOST_TRIES = 4;
const WAITS = { firstMs: 64, longestMs: 250 };

/** Rides out a brief fault of the table, where giving up would mean that a request is made again. */
export async function despiteFaults<Value>(platform: Platform, work: () => Promise<Value>): Promise<Value> {
  for (let tries = 1; ; tries++) {
    try {
      return await work();
    } catch (error) {
      if (!mayPass(error) || tries === MOST_TRIES) throw error;
      await sleepOn(platform, withJitter(backoffMs(tries, WAITS)));
    }
  }
}

/** Whether the same work could succeed later. What is refused for its own sake never will. */
export function mayPass(error: unknown): boolean {
  return !(error instanceof Refusal) || error.status >= 500;
}
