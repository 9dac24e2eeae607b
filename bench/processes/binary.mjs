// Prints the mean milliseconds that a warm bundle takes to echo random bytes.
import { randomBytes } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { check, httpEvent, lambdaContext, loadHandler, milliseconds } from './invocation.mjs';

const [bundle, size] = process.argv.slice(2);
const length = Number(size);
// Most of the time goes to page faults in fresh buffers, which come and go with garbage collection. Each period spans several collections.
const WARM_UP_MS = 700;
const TIMED_MS = 1300;

const body = randomBytes(length).toString('base64');
const request = { method: 'POST', path: '/echo', contentType: 'application/octet-stream', body, isBase64Encoded: true, length };
const handler = await loadHandler(bundle);

async function meanOver(duration) {
  let total = 0;
  let requests = 0;
  for (; total < duration; requests++) {
    const start = milliseconds();
    const result = await handler(httpEvent(request), lambdaContext());
    total += milliseconds() - start;
    check(result.statusCode === 200 && result.isBase64Encoded && result.body === body, result);
    // Lambda's runtime waits for the network between two invocations.
    await setImmediate();
  }
  return total / requests;
}

await meanOver(WARM_UP_MS);
console.log(await meanOver(TIMED_MS));
process.exit();
