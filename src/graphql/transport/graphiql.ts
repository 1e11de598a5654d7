import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { Worker } from 'node:worker_threads';
import { createGunzip, gzip } from 'node:zlib';
import type { Context as KoaContext } from 'koa';

/** The page is one file whose editors run in workers. It may talk to this server only. */
const POLICY = [
  "default-src 'none'",
  "script-src 'unsafe-inline' blob:",
  "style-src 'unsafe-inline'",
  'img-src data:',
  'font-src data:',
  'worker-src blob:',
  "connect-src 'self'",
  "frame-ancestors 'none'",
].join('; ');

const RENDER = `
  const { parentPort, workerData: { renderer, options, placeholder, queryLiteral } } = require('node:worker_threads');
  const page = require(renderer).renderGraphiQL(options);
  parentPort.postMessage(require('node:zlib').gzipSync(page.replace(placeholder, () => queryLiteral).trimStart()));
`;

async function renderGzipped(query: string): Promise<Buffer> {
  // The renderer writes its options into a script as they are, so the query is put in afterwards, escaped.
  const options = { title: 'GraphiQL', defaultQuery: randomUUID(), subscriptionsProtocol: 'SSE' } as const;
  const placeholder = JSON.stringify(options.defaultQuery);
  const queryLiteral = JSON.stringify(query).replaceAll('<', '\\u003c');
  try {
    // It takes about 100 MB and a second to load. In a worker it blocks no request, and its memory is freed.
    const renderer = createRequire(import.meta.url).resolve('@graphql-yoga/render-graphiql');
    const workerData = { renderer, options, placeholder, queryLiteral };
    const [bytes] = await once(new Worker(RENDER, { eval: true, execArgv: [], workerData }), 'message');
    return Buffer.from(bytes);
  } catch {
    // In a bundle the renderer is no file that a worker could load.
    const page = (await import('@graphql-yoga/render-graphiql')).renderGraphiQL(options);
    return promisify(gzip)(page.replace(placeholder, () => queryLiteral).trimStart());
  }
}

/** The page sends its requests to its own address, so it works under any prefix. */
export function graphiqlPage(query: () => string): (ctx: KoaContext) => Promise<void> {
  let rendering: Promise<Buffer> | undefined;
  return async (ctx) => {
    rendering ??= renderGzipped(query());
    const page = await rendering;
    ctx.set('Content-Security-Policy', POLICY);
    ctx.vary('Accept-Encoding');
    ctx.type = 'html';
    const takesGzip = ctx.acceptsEncodings('gzip') === 'gzip';
    if (takesGzip) ctx.set('Content-Encoding', 'gzip');
    ctx.body = takesGzip ? page : createGunzip().end(page);
  };
}
