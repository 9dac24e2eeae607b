// Rewrites a module of the runtime for minified bundles, in ways that a minifier cannot know to be safe.
import { posix } from 'node:path';
import { transformSync } from 'esbuild';
import ts from 'typescript';

const { factory } = ts;

/** Members that only the runtime's own modules use, and on no object that comes from outside. Each becomes one letter. */
export const INTERNAL_MEMBERS = [
  'build', 'exchange', 'finish', 'getters', 'headersState', 'invocation', 'lines', 'methods', 'native', 'onAbort', 'owner', 'peek',
  'recover', 'release', 'serveApp', 'serveHandler', 'sorted', 'started', 'stop', 'take', 'toInit', 'toNative', 'wait',
];
const SHORT_NAMES = Object.fromEntries(INTERNAL_MEMBERS.map((name, index) => [name, String.fromCharCode(65 + index)]));

/** What the runtime spells out often. Each is read once, so none may be what apps replace (timers, `JSON`) or Node loads on first use. */
const CONSTANTS = [
  'Array.isArray', 'Buffer.from', 'Object.assign', 'Object.defineProperty', 'Object.getPrototypeOf', 'Object.keys', 'Object.prototype',
  'Object.setPrototypeOf', 'Reflect.deleteProperty', 'Symbol.for', 'Symbol.toStringTag', 'TypeError', 'Uint8Array', 'globalThis',
  '"application/json"', '"content-encoding"', '"content-length"', '"content-type"', '"set-cookie"', '"x-forwarded-for"', '"x-forwarded-proto"',
];
const constantName = (text) => `$${text.replace(/\W/g, '_')}`;

/** The module that the others take those from. */
export const CONSTANTS_MODULE = { name: 'constants.js', code: CONSTANTS.map((text) => `export const ${constantName(text)} = ${text};\n`).join('') };

/** The modules whose classes and exported functions an app can get hold of. Those keep their names. */
const SEEN_BY_APPS = /^(client\/|runtime\/(router|context|events|middleware|invocation|to-handler)\b)/;

/** In characters. An arrow is shorter, but at the top of a module V8 parses one in full, where it only skims a `function`. */
const LONGEST_ARROW = 200;

const usesThis = (node) => node.kind === ts.SyntaxKind.ThisKeyword || node.text === 'arguments' || ts.forEachChild(node, usesThis);
const isExport = ({ kind }) => kind === ts.SyntaxKind.ExportKeyword;

function rewrite(code, change) {
  const file = ts.createSourceFile('module.js', code, ts.ScriptTarget.Latest, true);
  return ts.createPrinter().printFile(ts.transform(file, [(context) => () => change(file, context)]).transformed[0]);
}

// esbuild's `keepNames` is for a whole bundle. It finds no name to keep in `(0, () => {})`, and minifies the wrapper away.
function withoutName(expression) {
  return factory.createParenthesizedExpression(factory.createComma(factory.createNumericLiteral(0), expression));
}

function variable({ modifiers = [], name }, expression) {
  const declaration = factory.createVariableDeclaration(name, undefined, undefined, withoutName(expression));
  return factory.createVariableStatement(modifiers.filter(isExport), [declaration]);
}

function functionAsVariable(declaration) {
  const { modifiers, asteriskToken, parameters, body } = declaration;
  const async = modifiers?.filter((modifier) => !isExport(modifier));
  return variable(declaration, asteriskToken || usesThis(declaration) || body.end - body.pos > LONGEST_ARROW
    ? factory.createFunctionExpression(async, asteriskToken, undefined, undefined, parameters, undefined, body)
    : factory.createArrowFunction(async, undefined, parameters, undefined, undefined, body));
}

function classAsVariable(declaration) {
  return variable(declaration, factory.createClassExpression(undefined, undefined, undefined, declaration.heritageClauses, declaration.members));
}

function withoutNames(code, { isSeenByApps }) {
  return rewrite(code, (file, context) => {
    const visit = (node) => {
      const visited = ts.visitEachChild(node, visit, context);
      return ts.isArrowFunction(node) && !ts.isCallExpression(node.parent) ? withoutName(visited) : visited;
    };
    const { statements } = ts.visitEachChild(file, visit, context);
    const exported = statements.filter(ts.isExportDeclaration)
      .flatMap(({ exportClause }) => exportClause?.elements ?? []).map(({ name }) => name.text);
    const losesName = (statement) => ts.isFunctionDeclaration(statement) && !(isSeenByApps && exported.includes(statement.name.text));
    // Declarations are hoisted, so their variables go first.
    const functions = statements.filter(losesName).map(functionAsVariable);
    const rest = statements.filter((statement) => !losesName(statement))
      .map((statement) => ts.isClassDeclaration(statement) && !isSeenByApps ? classAsVariable(statement) : statement);
    return factory.updateSourceFile(file, [...functions, ...rest]);
  });
}

function withConstants(code, fileName) {
  const used = new Set();
  const rewritten = rewrite(code, (file, context) => {
    const visit = (node) => {
      if (!ts.isExpression(node) || node.parent.name === node || !CONSTANTS.includes(node.getText())) return ts.visitEachChild(node, visit, context);
      used.add(constantName(node.getText()));
      return factory.createIdentifier(constantName(node.getText()));
    };
    return ts.visitEachChild(file, visit, context);
  });
  return used.size > 0 ? `import { ${[...used].join(', ')} } from "${posix.relative(posix.dirname(fileName), CONSTANTS_MODULE.name)}";\n${rewritten}` : code;
}

/** The same ES module, in a form that minifies to less. `fileName` is its path below src/, with forward slashes. */
export function compact(code, fileName) {
  const mangled = transformSync(code, { mangleProps: new RegExp(`^(${INTERNAL_MEMBERS.join('|')})$`), mangleCache: SHORT_NAMES }).code;
  return withConstants(withoutNames(mangled, { isSeenByApps: SEEN_BY_APPS.test(fileName) }), fileName);
}
