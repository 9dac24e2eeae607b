import { statSync } from 'node:fs';
import { asItIs, withAdapter } from '../bundles.mjs';
import { compare, OURS } from '../sampling.mjs';

const DOORS = ['TypeScriptHttpApi', 'TypeScriptRestApi', 'TypeScriptStreamingApi'];
const APPS = { 'Hono': ['hono.mjs', 'default'], 'Express': ['express.mjs', 'default'], 'Fastify': ['fastify.mjs', 'default'], 'a plain handler': ['peers/bare.mjs', 'handler'] };

const kilobytes = (bundle) => statSync(bundle).size / 1000;
const row = (work, added, more) => compare({ work, unit: 'KB', samples: { [OURS]: [added] }, limit: 20, ...more });

export function size() {
  const byConstructs = Object.entries(APPS).map(([kind, [file, exportName]]) => {
    const largest = Math.max(...DOORS.map((door) => kilobytes(withAdapter(file, door))));
    return row(`Size of the adapter, for ${kind}`, largest - kilobytes(asItIs(file, exportName)));
  });
  const whole = kilobytes(asItIs('to-handler.mjs')) - kilobytes(asItIs(...APPS.Hono));
  return [...byConstructs, row('Size of `toHandler`, for any app', whole, { isExempt: true })];
}
