// On Lambda a Router takes the adapter's request as it is, and builds a `Request` only if a route needs one.
import fc from 'fast-check';
import { Router, toHandler } from 'cdk-lambda-api/runtime';

const attempt = async (read: () => unknown) => {
  try {
    return await read();
  } catch (error: any) {
    return `${error.name} ${error.status}`;
  }
};

const READS: Record<string, (c: any) => unknown> = {
  line: (c) => [c.method, c.path, c.params, c.query(), c.queries('a')],
  header: (c) => ['Host', 'x-a', 'X-B', 'cookie', 'content-length', 'absent'].map((name) => c.header(name)),
  badHeader: (c) => c.header('a b'),
  headers: (c) => c.headers(),
  cookie: (c) => c.cookie('k'),
  bind: (c) => c.bind(),
  text: (c) => c.request.text(),
  url: (c) => c.request.url,
  setHeader: (c) => c.request.headers.set('x-a', 'changed'),
  invocation: (c) => [c.event.rawPath, c.lambdaContext.awsRequestId],
};

test('a route reads the same there as from the Request, in any order', async () => {
  const event = fc.record({
    httpMethod: fc.constantFrom('POST', 'POST', 'GET', 'put', 'TRACE'),
    path: fc.array(fc.constantFrom('a', 'b.c', '', '.', '..', '%2e%2E', '%41', 'é', 'a b', '\\', '{x}'), { maxLength: 3 }).map((segments) => `/${segments.join('/')}`),
    multiValueQueryStringParameters: fc.constantFrom(null, { a: ['1', '2'] }, { 'a b': ["it's"] }),
    multiValueHeaders: fc.record({
      'X-A': fc.constantFrom(['1'], ['1', '2'], [''], [' é ']),
      'x-b': fc.constantFrom(['b']),
      'Cookie': fc.constantFrom(['k=1'], ['j=0', 'k=2']),
      'Content-Type': fc.constantFrom(['application/json'], ['application/json', 'text/plain'], ['application/x-www-form-urlencoded']),
    }, { requiredKeys: [] }),
    body: fc.constantFrom(null, '{"a":1}', '\uFEFF[2]', 'a=1'),
  });

  await fc.assert(fc.asyncProperty(event, fc.array(fc.constantFrom(...Object.keys(READS)), { minLength: 1, maxLength: 4 }), async (given, reads) => {
    const router = new Router().all('/*rest', async (c) => {
      const seen = [];
      for (const name of reads) seen.push(await attempt(() => READS[name](c)));
      return seen;
    });
    const throughRequest = { fetch: (request: Request, env: unknown, context: any) => router.fetch(request, env, context) };
    const [direct, expected] = await Promise.all([router, throughRequest].map((app) => toHandler(app)(given, { awsRequestId: 'id' })));
    expect(direct).toEqual({ ...expected, statusCode: 200 });
  }), { seed: 8, numRuns: 500 });
});

test('a subclass with its own fetch is called through that', async () => {
  class Wrapped extends Router {
    override readonly fetch = async () => new Response('wrapped');
  }
  expect((await toHandler(new Wrapped().get('/', () => 'route'))({ httpMethod: 'GET', path: '/' })).body).toBe('wrapped');
});
