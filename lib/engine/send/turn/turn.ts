import { Mutex } from '../../../base/async/mutex.ts';
import { newRunId } from '../../../base/ids.ts';
import { isFromTheFuture } from '../../../base/time/clock.ts';
import type { Task } from '../../../task/pipeline/task.ts';
import type { App } from '../../app/app.ts';
import { sleepOn } from '../../app/platform.ts';
import { isHolding } from '../../lanes/breaker.ts';
import { dueAtOf, type LaneEntry, Entries, POSITIONS_PER_MS, sortKeyOf } from '../../lanes/entries.ts';
import { laneKey } from '../../lanes/keys.ts';
import { type Progress, type Lane, isPaused, holdOf, needsSweep } from '../../lanes/lane.ts';
import { Pace, ownLastSlotAt, LONGEST_SLEEP_MS } from '../../lanes/pace.ts';
import { TaskLanes, currentLanes } from '../../lanes/task-lanes.ts';
import { scheduledAttributes } from '../../lanes/wake.ts';
import { Lease } from '../../scheduling/lease.ts';
import type { Target } from '../find-delivery.ts';

// A turn is short, so that busy lanes cannot keep the workers from everything else.
const TURN_MS = 5000;
const LONGEST_TURN_MS = 20_000;
const SHORTEST_TURN_MS = 2000;
const YIELDING_TURN_MS = 250;
// Between two turns, the last request is waited for and a message goes through the queue. Under a rate that time is lost.
const HAND_OVER_MS = 150;
const HAND_OVERS_PER_TURN = 20;
const SLOW_REQUEST_MS = 1000;
const REFRESH_MS = 1000;
const NAP_MS = 250;
const FRONT_READ = 200;

const LONGEST_TRY_MS = 60_000;
// A lease outlasts a request that begins now by at least the first, and when it is renewed by the second.
const LEASE_MARGIN_MS = 2000;
const LEASE_SPARE_MS = 8000;

export interface TurnLimits {
  deadline: number;
  /** Other work is waiting for a worker, so the turn starts what it can at once and ends. */
  mustYield: boolean;
  /** First tries are due whose positions lie ahead, as after the clock was set back. */
  isBehindPositions: boolean;
  /** All that the lists held just before the turn, if that was little. */
  few?: LaneEntry[];
  /** The sort key of an entry that was in the table before `few` was read. */
  filed?: string;
}

/** One worker's short, sole hold on a lane. Every request of a lane with settings passes `admit`. */
export class Turn {
  readonly progress: Progress;
  readonly entries: Entries;
  /** One of its deliveries may have ended an earlier turn's process. */
  readonly followsCrash: boolean;
  /** An entry was sent, moved or ended. */
  hasWorked = false;
  /** A request was turned away, so nothing behind it may go in this turn. */
  isClosed = false;
  /** What the lists held at the last read, for as long as that is little. It spares a quiet lane most reads. */
  few: LaneEntry[] | undefined;

  readonly #pace: Pace;
  readonly #startedAt: number;
  readonly #openSince = new Set<{ at: number }>();
  #filed: string | undefined;
  #latencyMs = 0;
  #refreshedAt: number;
  #atGate = 0;
  readonly #gate = new Mutex();
  #saved = Promise.resolve();
  readonly #saving = new Mutex();

  private constructor(
    readonly app: App,
    private lanes: TaskLanes,
    public lane: Lane,
    private readonly lease: Lease,
    readonly limits: TurnLimits,
  ) {
    this.progress = { ...lane.progress, hasMore: undefined, hasSuspect: undefined };
    this.followsCrash = lease.wasAbandoned || lane.progress.hasSuspect === true;
    this.few = limits.few;
    this.#filed = limits.filed;
    this.entries = new Entries(app.platform.table, lane);
    this.#pace = new Pace(app.platform.table, app.platform.clock, ownLastSlotAt(lane, this.now));
    this.#startedAt = this.#refreshedAt = this.now;
  }

  /** Undefined means that another worker was first. */
  static async begin(app: App, lanes: TaskLanes, lane: Lane, limits: TurnLimits): Promise<Turn | undefined> {
    const { table } = app.platform;
    const now = app.platform.clock();
    const until = now + longestTryMs(lane) + LEASE_SPARE_MS;
    const changes = scheduledAttributes(lane, now);
    // While turn after turn is killed before it can change `wake`, the copies of a wake-up would multiply.
    if (lane.item?.leaseUntil !== undefined) changes.wake = newRunId();
    const lease = await Lease.take(table, laneKey(lane), lane.item, until, changes);
    return lease && new Turn(app, lanes, lane, lease, limits);
  }

  get now(): number {
    return this.app.platform.clock();
  }

  get task(): Task | undefined {
    return this.lanes.task;
  }

  /** Where this lane's deliveries go, whatever their destination was called when they were accepted. */
  get target(): Target | undefined {
    const { task, lane } = this;
    return task && lane.destination && { task, destination: lane.destination };
  }

  get isOutOfTime(): boolean {
    if (this.app.platform.isStopping) return true;
    if (isFromTheFuture(this.#startedAt, this.now)) return true;
    const elapsed = this.now - this.#startedAt;
    const roomMs = this.limits.deadline - this.#startedAt - longestTryMs(this.lane);
    if (this.lease.isLost || elapsed >= Math.min(LONGEST_TURN_MS, Math.max(SHORTEST_TURN_MS, roomMs))) return true;
    if (this.#pace.hasReservation(this.lane.destination?.rate)) return false;
    // Not before it has done something, or a lane that waits for its slot or a large event would never send.
    if (!this.hasWorked) return false;
    if (this.limits.mustYield && elapsed >= YIELDING_TURN_MS) return true;
    const pacedMs = this.lane.destination?.rate ? HAND_OVERS_PER_TURN * (this.#latencyMs + HAND_OVER_MS) : 0;
    const endsAt = this.#startedAt + Math.max(TURN_MS, pacedMs);
    // The turn has to wait for a slow request anyway, and other deliveries need not wait with it.
    const isWaitingAnyway = [...this.#openSince].some(({ at }) => at < endsAt && this.now - at > SLOW_REQUEST_MS);
    return this.now >= endsAt && !isWaitingAnyway;
  }

  get openRequests(): number {
    return this.#openSince.size;
  }

  /** Whether a request may start, as far as the owner, the breaker and the turn's time go. */
  maySend(ignoresHold: boolean): boolean {
    const { lane } = this;
    if (this.isClosed || this.isOutOfTime || isPaused(lane) || this.needsSweep) return false;
    return ignoresHold || !isHolding(holdOf(lane), this.now);
  }

  get needsSweep(): boolean {
    return needsSweep({ ...this.lane, progress: this.progress });
  }

  /** Brings `few` up to date. A lone entry that was known before the last read needs no second one to confirm it. */
  async readFew(): Promise<void> {
    const isConfirmed = !this.hasWorked && this.few?.length === 1 && this.few.map(sortKeyOf)[0] === this.#filed;
    this.#filed = undefined;
    if (!isConfirmed) this.few &&= await this.entries.ifFew();
  }

  /** It and every first try before it are due. */
  async lastDueFirstTry(): Promise<LaneEntry | undefined> {
    const { entries, now } = this;
    if (!this.limits.isBehindPositions)
      return (await entries.read('new', { dueBy: now, descending: true, limit: 1 }))[0];
    const front = await entries.read('new', { limit: FRONT_READ });
    const waiting = front.findIndex((entry) => dueAtOf(entry, now) > now);
    return waiting < 0 ? front.at(-1) : front[waiting - 1];
  }

  /** Follows edits, pauses and commands, and keeps the lease ahead of any request that starts now. */
  async refresh(): Promise<void> {
    if (this.now - this.#refreshedAt >= REFRESH_MS) {
      const readAt = this.now;
      this.lanes = await currentLanes(this.app, this.lane.task);
      this.lane = this.lanes.withId(this.lane.id);
      this.#refreshedAt = readAt;
    }
    if (!this.#isCovered) await this.lease.extend(this.now + longestTryMs(this.lane) + LEASE_SPARE_MS);
  }

  /** Runs `send` at the lane's next slot. Undefined means that it was turned away. */
  async admit<Result>(ignoresHold: boolean, send: () => Promise<Result>): Promise<Result | undefined> {
    this.#atGate++;
    const hasSlot = await this.#gate.run(() => this.#awaitSlot(ignoresHold)).finally(() => this.#atGate--);
    if (!hasSlot) return undefined;
    const open = { at: this.now };
    this.#openSince.add(open);
    this.hasWorked = true;
    try {
      return await send();
    } finally {
      this.#openSince.delete(open);
      this.#latencyMs = this.now - open.at;
    }
  }

  /** Lets accepting know of a position before its entry leaves the list of first tries. */
  recordKeyQueued(position: number): Promise<void> {
    if (position <= (this.progress.lastChained ?? -1)) return this.#saved;
    // Everything accepted until now is covered too, so that a backlog costs one write.
    this.progress.lastChained = Math.max(position, Math.floor(this.now) * POSITIONS_PER_MS);
    this.#saved = this.#saving.run(() => this.lease.save({ progress: JSON.stringify(this.progress) }));
    return this.#saved;
  }

  sleep(ms: number, signal?: AbortSignal): Promise<void> {
    return sleepOn(this.app.platform, ms, signal);
  }

  async end(): Promise<void> {
    const { lastSlotAt } = this.#pace;
    const progress: Progress = { ...this.progress, lastSlotAt: Number.isFinite(lastSlotAt) ? lastSlotAt : undefined };
    await this.lease.release({ progress: JSON.stringify(progress), wake: newRunId() });
  }

  get #isCovered(): boolean {
    return this.lease.until >= this.now + longestTryMs(this.lane) + LEASE_MARGIN_MS;
  }

  async #awaitSlot(ignoresHold: boolean): Promise<boolean> {
    let hasSlot = false;
    try {
      hasSlot = await this.#takeSlot(ignoresHold);
      return hasSlot;
    } finally {
      // Before the next one passes the gate, also after a fault.
      if (!hasSlot) this.isClosed = true;
    }
  }

  async #takeSlot(ignoresHold: boolean): Promise<boolean> {
    for (await this.refresh(); this.maySend(ignoresHold); await this.refresh()) {
      // It was disabled or removed during the wait, and its rate has gone with it.
      if (!this.lane.destination) break;
      const { rate } = this.lane.destination;
      if (this.#isCovered && (!rate || this.#pace.take(rate))) return true;
      const waitMs = rate ? await this.#pace.waitMs(rate, this.#atGate) : 0;
      if (waitMs > LONGEST_SLEEP_MS && this.openRequests === 0) break;
      if (waitMs > 0) await this.sleep(Math.ceil(Math.min(waitMs, NAP_MS)));
    }
    return false;
  }
}

function longestTryMs({ destination }: Lane): number {
  return Math.min(destination?.timeoutMs ?? 0, LONGEST_TRY_MS);
}
