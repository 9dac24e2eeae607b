import { fork, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { BENCH_DIR, mapValues } from './sampling.mjs';

/** Enough for V8 to finish optimizing, and for the heap to stop growing. */
const WARM_UP_REQUESTS = 50_000;
/** Enough to span several garbage collections. */
const TIMED_REQUESTS = 30_000;
/** A shared machine changes speed from one second to the next, and may take back the memory of a process that rests for long. */
const TURN_MS = 25;

function start(bundle) {
  const child = fork(join(BENCH_DIR, 'processes/warm.mjs'), [bundle]);
  // Cores can differ in speed too. Where there is no taskset, the ratios vary more.
  spawnSync('taskset', ['--all-tasks', '--cpu-list', '--pid', '0', String(child.pid)]);
  return child;
}

function takeTurn(child) {
  return new Promise((resolve, reject) => {
    const fail = () => reject(new Error(`${child.spawnargs.join(' ')} failed.`));
    child.once('exit', fail).once('message', (turn) => {
      child.off('exit', fail);
      resolve(turn);
    });
    child.send(TURN_MS);
  });
}

/** Gives turns to all until the slowest has answered that many requests, and then the microseconds that each took for one. */
async function race(children, requests) {
  const totals = mapValues(children, () => ({ requests: 0, microseconds: 0 }));
  while (Object.values(totals).some((total) => total.requests < requests)) {
    // In a new order each time, since a turn leaves the processor's caches better or worse for the next.
    for (const [name, child] of Object.entries(children).sort(() => Math.random() - 0.5)) {
      const turn = await takeTurn(child);
      totals[name].requests += turn.requests;
      totals[name].microseconds += turn.microseconds;
    }
  }
  return mapValues(totals, (total) => total.microseconds / total.requests);
}

async function oneRound(bundles) {
  const children = mapValues(bundles, start);
  try {
    await race(children, WARM_UP_REQUESTS);
    return await race(children, TIMED_REQUESTS);
  } finally {
    for (const child of Object.values(children)) child.kill();
  }
}

/** The microseconds for a warm request, once a round for each bundle. A round has a new process for each, and they take turns. */
export async function warmSamples(rounds, bundles) {
  const results = [];
  while (results.length < rounds) results.push(await oneRound(bundles));
  return mapValues(bundles, (_, name) => results.map((means) => means[name]));
}
