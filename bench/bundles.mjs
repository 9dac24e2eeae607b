import { mkdirSync, mkdtempSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { BENCH_DIR, WORK_DIR } from './sampling.mjs';

const require = createRequire(import.meta.url);

// Every bundle comes from a real synth, so all have the same settings, and ours holds exactly what a deploy ships.
function synthesize(file, construct) {
  const { App, Stack } = require('aws-cdk-lib');
  mkdirSync(WORK_DIR, { recursive: true });
  const outdir = mkdtempSync(join(WORK_DIR, `${basename(file)}-`));
  // The CDK announces each asset there, which would break up the report.
  process.stderr.write = () => true;
  try {
    construct(require('../lib'), new Stack(new App({ outdir }), 'Stack'), join(BENCH_DIR, 'apps', file));
  } finally {
    delete process.stderr.write;
  }
  const asset = readdirSync(outdir).find((name) => name.startsWith('asset.'));
  return join(outdir, asset, 'index.mjs');
}

/** The path of an app's bundle behind one of our doors. */
export function withAdapter(file, door = 'TypeScriptHttpApi') {
  return synthesize(file, (library, stack, entry) => new library[door](stack, 'Api', { entry }));
}

/** The path of a file's bundle with no adapter. */
export function asItIs(file, handler = 'handler') {
  return synthesize(file, (library, stack, entry) => new library.TypeScriptFunction(stack, 'Function', { entry, handler }));
}
