// The parts of the adapter that a bundle can do without. An API construct's bundler writes `false` in place of
// `included.<part>` where the app cannot need the part, and esbuild then drops the code. Everywhere else, all are there.
// So that this works, import the module as `* as included`, and put the part's code behind `&&`, `?:` or `if`.

/** The stand-ins for `Request`, `Response` and `Headers`. */
export const standIns: boolean = true;

/** Express, Fastify, Koa, `http.Server` and `(req, res)` listeners. */
export const nodeApps: boolean = true;

/** Plain Lambda handlers. */
export const lambdaHandlers: boolean = true;

/** What most apps never use: `waitUntil`, and every setting but `entryKind`, from the construct or from a call of `toHandler`. */
export const extras: boolean = true;
