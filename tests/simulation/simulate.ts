/** Concurrent users take every money flow through the real API while the gateway lies and processes die. */
import { eventually, sleep } from "../support/assert.ts";
import { audit } from "./audit.ts";
import { deposit } from "./bank.ts";
import { closeWallet } from "./closing-flow.ts";
import { buy, buyInInstallments, payDirectly, sellToGroup } from "./order-flows.ts";
import { Random } from "./random.ts";
import { useRelease } from "./release.ts";
import { FREQUENT_JOBS, SLOW_JOBS, tick } from "./schedule.ts";
import { payAsMerchant, payInBulk, topUp, withdraw } from "./selcom-flows.ts";
import { readBalance, readHistory, settleOffPlatform, transfer } from "./wallet-flows.ts";
import { World } from "./world.ts";

/** Each flow as many times as its weight. */
const FLOWS = [
  [topUp, 4],
  [deposit, 1],
  [withdraw, 3],
  [payAsMerchant, 2],
  [payInBulk, 1],
  [transfer, 2],
  [buy, 3],
  [payDirectly, 2],
  [buyInInstallments, 2],
  [sellToGroup, 1],
  [closeWallet, 1],
  [settleOffPlatform, 1],
  [readBalance, 4],
  [readHistory, 2],
  [followUp, 28],
].flatMap(([flow, weight]) => Array(weight).fill(flow));

/** Runs the actor's next open follower. After eight looks it is dormant, and runs again only in `settle`. */
async function followUp(_world, actor) {
  const hasEnded = actor.open.shift();
  if (!hasEnded || await hasEnded()) return;
  hasEnded.looks = (hasEnded.looks ?? 0) + 1;
  (hasEnded.looks < 8 ? actor.open : actor.dormant).push(hasEnded);
}

async function act(world, actor, isOver) {
  while (!isOver()) {
    const hasEnded = await actor.random.pick(FLOWS)(world, actor);
    if (typeof hasEnded === "function") actor.open.push(hasEnded);
  }
}

async function readFeed({ listeners }, isOver) {
  while (!isOver()) if (!await listeners.read()) await sleep(200);
}

/**
 * Spreads the kills over the run. Half come at any moment, and half just as a call reaches or leaves the
 * gateway.
 */
async function kill(world, random, { operations, kills }, isOver) {
  const { fleet, gateway } = world;
  for (let done = 0; done < kills && !isOver();) {
    await sleep(10);
    if (world.operations < (done + 0.5) * operations / kills) continue;
    const victim = ["api", "postgres", "api", "jobs", "api"][done % 5];
    let killing = random.chance(50) ? fleet.kill(victim) : undefined;
    let steps = random.between(1, 4);
    gateway.onStep = () => --steps === 0 && !isOver() && (killing ??= fleet.kill(victim));
    await eventually(() => killing !== undefined || isOver(), 120_000);
    done += Number(await killing);
  }
}

/** With the faults over, everything that was started must come to an end that agrees with the gateway. */
async function settle(world) {
  const { app, actors, gateway, fleet } = world;
  await fleet.allRunning();
  gateway.calmDown();
  for (const actor of actors) actor.open.push(...actor.dormant);

  await eventually(async () => {
    await app.sql`update collection.requests set next_check_at = now() where next_check_at > now()`;
    for (const job of FREQUENT_JOBS) await app.runJob(job);
    await Promise.all(actors.map(async (actor) => {
      for (const hasEnded of actor.open.splice(0)) if (!await hasEnded()) actor.open.push(hasEnded);
    }));
    return actors.every(({ open }) => open.length === 0);
  }, 300_000);
}

/**
 * The seed fixes each user's choices and each order's and payout's fate. How they interleave is still up to
 * the machine. `sabotage` is given the database first, to show that a wrong rule would be caught. With
 * `fromRelease`, the users and the books are those that the latest release has left.
 */
export async function simulate(
  { seed, operations, kills, users = 16, pooled = false, fromRelease = false, sabotage, onProgress },
) {
  await using release = fromRelease ? await useRelease({ seed, users }) : undefined;
  await using world = new World();
  let stopped = false;
  try {
    await world.start({ seed, users, pooled, release });
    await sabotage?.(world.app.sql);
    world.gateway.misbehaves = true;

    const isOver = () => stopped;
    const killing = kill(world, new Random(`${seed}/kills`), { operations, kills }, isOver);
    const finished = killing.then(() =>
      eventually(() => stopped || world.operations >= operations, Infinity)
    );
    const progress = setInterval(() => onProgress?.(world.operations, world.fleet.kills), 10_000);
    const tasks = [
      finished,
      tick(world, FREQUENT_JOBS, 500, isOver),
      readFeed(world, isOver),
      tick(world, SLOW_JOBS, 15_000, isOver),
      ...world.actors.map((actor) => act(world, actor, isOver)),
    ];
    await Promise.race(tasks).finally(
      () => (stopped = true, clearInterval(progress), Promise.allSettled(tasks)),
    );
    await Promise.all(tasks);

    const underFaults = world.operations;
    await settle(world);
    return { seed, operations: underFaults, kills: world.fleet.kills, ...await audit(world) };
  } catch (cause) {
    throw new Error(`The simulation failed with seed ${seed}: ${cause.message}`, { cause });
  }
}
