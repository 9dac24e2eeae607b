// Decides which parts of the adapter a bundle holds. The first build has those that the entry file suggests. If what
// it bundled could need another, there is a second build. In doubt, a part stays in.
import * as fs from 'node:fs';
import { isBuiltin } from 'node:module';
import * as path from 'node:path';
import type { Metafile, OutputFile } from 'esbuild';
import { OWN_NAMESPACE } from './own-modules';
import type { AdapterParts, BundlePlan } from './plan';

/** What esbuild gave. A build that failed has neither, and one with plugins has written its files itself. */
interface Built {
  readonly metafile?: Metafile;
  readonly outputFiles?: OutputFile[];
}

const EVERY_PART: AdapterParts = { standIns: true, nodeApps: true, lambdaHandlers: true, extras: true };

// For source files. An app that the first three miss costs only time or bytes, so they need not be complete.
const FETCH_APP = /["'](?:hono\w*|@hono|itty-router|elysia|cdk-lambda-api\/runtime)["'/]|\bnew Response\b|\bResponse\.json\b/;
const NODE_APP = /["'](?:express|fastify|koa|@nestjs)["'/]|\bcreateServer\b/;
const SUGGESTS_EXTRAS = /["']cdk-lambda-api\/runtime["']|\bwaitUntil\b/;
/** A handler may also be a member of the default export, so any use of the name counts, and so does loading a file by a computed name. */
const MAY_EXPORT_HANDLER = /\b(?:handler|createRequire)\b|\b(?:import|require)\(\s*[^\s"']/;
/** These have the word, but export no Lambda handler. */
const FRAMEWORK_FILE = /(?:^|\/)node_modules\/(?:hono|express|fastify|koa)\d*\//;

// For the built code. None may match the adapter's own while the part in question is out.
const BUILDS_RESPONSES = /\b(?:new |extends |globalThis\.)Response\b|\bResponse\.json\b/;
/** The members by which the adapter knows a Node app, the way to serve one from a `Router`, and a way to `node:http` that is no import. */
const MAY_BE_NODE_APP = /\b(?:listen|routing|callback|createServer)\b|\.mount\b|getBuiltinModule\(\s*["'`](?:node:)?http/;
/** A use of `waitUntil`, and the mark that any copy of `toHandler` leaves on its result. */
const USES_EXTRAS = /\.waitUntil\b|\bwaitUntil\b(?!\()|cdk-lambda-api\.adapted/;
const LOADS_CODE_LATER = /\b(?:require|createRequire)\b|\bimport\(/;

const TO_HANDLER_MODULE = `${OWN_NAMESPACE}:runtime/to-handler.js`;
const HTTP_MODULE = /^(?:node:)?(?:https?|http2)$/;
const AWS_SDK = /^@aws-sdk\//;

/** The local server builds one plan again on each save, and should not need two builds each time. */
const correctionsOf = new WeakMap<BundlePlan, AdapterParts>();

/** The parts for the first build. */
export function firstParts(plan: BundlePlan): AdapterParts {
  // Only minifying drops the code. A plugin may do what must happen only once, such as upload the source map.
  if (!plan.adapter || !plan.esbuild.minify || plan.plugins.length > 0) return { ...EVERY_PART, ...plan.adapter?.parts };
  const corrected = correctionsOf.get(plan);
  if (corrected) return corrected;
  const source = readSource(plan, plan.entry);
  const nodeApps = NODE_APP.test(source);
  const standIns = FETCH_APP.test(source);
  const lambdaHandlers = !(standIns || nodeApps) || MAY_EXPORT_HANDLER.test(source);
  return { standIns, nodeApps, lambdaHandlers, extras: nodeApps || SUGGESTS_EXTRAS.test(source), ...plan.adapter.parts };
}

/** The parts for a second build, or undefined if the first has all that it could need. */
export function correctedParts(plan: BundlePlan, parts: AdapterParts, { metafile, outputFiles }: Built): AdapterParts | undefined {
  if (!plan.adapter || !metafile || !outputFiles || Object.values(parts).every(Boolean)) return undefined;
  const needed = { ...neededParts(plan, metafile, outputFiles), ...plan.adapter.parts };
  if (!(Object.keys(needed) as (keyof AdapterParts)[]).some((part) => needed[part] && !parts[part])) return undefined;
  correctionsOf.set(plan, needed);
  return needed;
}

function neededParts(plan: BundlePlan, { inputs, outputs }: Metafile, outputFiles: OutputFile[]): AdapterParts {
  // Its options can name any kind of app.
  if (Object.values(outputs).some((output) => TO_HANDLER_MODULE in output.inputs)) return EVERY_PART;

  const code = outputFiles.filter((file) => !file.path.endsWith('.map')).map((file) => file.text).join('\n');
  const ownFiles = Object.keys(inputs).filter((file) => file === plan.entry || (/\.[cm]?[jt]sx?$/i.test(file) && !file.includes('node_modules/')));
  const externals = Object.values(outputs).flatMap(({ imports }) => imports.filter((each) => each.external).map((each) => each.path));
  const packages = externals.filter((name) => !isBuiltin(name) && !AWS_SDK.test(name));
  const importsExternalPackage = (file: string): boolean => inputs[file].imports.some((each) => packages.includes(each.path));
  const hasUnseenCode = packages.length > 0 || LOADS_CODE_LATER.test(code);

  return {
    // Only speed depends on these, so a package's own optional imports do not count.
    standIns: BUILDS_RESPONSES.test(code) || ownFiles.some((file) => importsExternalPackage(file) || FETCH_APP.test(readSource(plan, file))),
    nodeApps: hasUnseenCode || MAY_BE_NODE_APP.test(code) || externals.some((name) => HTTP_MODULE.test(name)),
    lambdaHandlers: inputs[plan.entry]?.format !== 'esm'
      || filesOutsideFrameworks(plan.entry, inputs).some((file) => importsExternalPackage(file) || MAY_EXPORT_HANDLER.test(readSource(plan, file))),
    extras: hasUnseenCode || USES_EXTRAS.test(code),
  };
}

function filesOutsideFrameworks(entry: string, inputs: Metafile['inputs']): string[] {
  const files = new Set([entry]);
  for (const file of files) {
    for (const { path: imported } of inputs[file].imports) if (Object.hasOwn(inputs, imported) && !FRAMEWORK_FILE.test(imported)) files.add(imported);
  }
  return [...files];
}

// This package's own modules are no files, and the build reports an entry that has gone.
function readSource({ root }: BundlePlan, file: string): string {
  try {
    return fs.readFileSync(path.resolve(root, file), 'utf8');
  } catch {
    return '';
  }
}
