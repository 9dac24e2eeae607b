// On each message, sends a bundle requests for about that many milliseconds, and replies with their number and the processor time
// since the last reply. The clock would charge what the garbage collector's threads do meanwhile to whoever has the next turn.
import { loadHandler, milliseconds } from './invocation.mjs';
import { postTask } from './task.mjs';

const BATCH = 100;
const handler = await loadHandler(process.argv[2]);
let used = 0;

process.on('message', async (duration) => {
  const start = milliseconds();
  let requests = 0;
  for (; milliseconds() - start < duration; requests += BATCH) await postTask(handler, BATCH);
  const { user, system } = process.cpuUsage();
  process.send({ requests, microseconds: user + system - used });
  used = user + system;
});
