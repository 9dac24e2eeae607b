// lib/compact renames the runtime's internal members, which is safe only while nothing outside the runtime uses those names.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as ts from 'typescript';
import { bundle, callFunction } from '../support/bundle';
import { scratch } from '../support/scratch';

const ROOT = join(__dirname, '../..');
const RUNTIME = join(ROOT, 'src/runtime').replaceAll('\\', '/');
/** Where the interfaces are that users call or implement. */
const PUBLIC_TYPES = /\/(options|door|context|http-context|event-contexts|log|schema|http-error|router)\.ts$/;

test('a member that gets a short name belongs to no public type, and to none of Node\'s', () => {
  const script = 'console.log((await import("./scripts/compact.mjs")).INTERNAL_MEMBERS.join())';
  const names = execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: ROOT, encoding: 'utf8' }).trim().split(',');
  const { options } = ts.convertCompilerOptionsFromJson(ts.readConfigFile('', () => readFileSync(join(ROOT, 'tsconfig.plain.json'), 'utf8')).config.compilerOptions, ROOT);
  const program = ts.createProgram([join(RUNTIME, 'index.ts'), join(RUNTIME, 'gates/index.ts')], options);
  const checker = program.getTypeChecker();
  const owners = new Set<string>();

  const visit = (node: ts.Node) => {
    const isMember = ts.isPropertyAccessExpression(node) || ts.isClassElement(node) || ts.isTypeElement(node);
    if (isMember && node.name && names.includes(node.name.getText())) {
      for (const declaration of checker.getSymbolAtLocation(node.name)?.declarations ?? []) owners.add(declaration.getSourceFile().fileName);
    }
    ts.forEachChild(node, visit);
  };
  program.getSourceFiles().filter(({ fileName }) => fileName.startsWith(RUNTIME)).forEach(visit);

  expect(owners).toContain(`${RUNTIME}/stand-ins/facade.ts`);
  expect([...owners].filter((file) => !file.startsWith(RUNTIME) || PUBLIC_TYPES.test(file))).toEqual([]);
});

test('in a minified bundle, every public class and function keeps its name', () => {
  const source = `import * as runtime from "cdk-lambda-api/runtime"; import * as client from "cdk-lambda-api/client";
    export const handler = () => Object.fromEntries(Object.entries({ ...runtime, ...client }).map(([key, value]) => [key, value.name]));`;
  const names = callFunction(bundle({ entry: join(scratch({ 'package.json': {}, 'app.mjs': source }), 'app.mjs') }));
  expect(names).toMatchObject({ Router: 'Router', signedFetch: 'signedFetch' });
  expect(Object.values(names)).toEqual(Object.keys(names));
});
