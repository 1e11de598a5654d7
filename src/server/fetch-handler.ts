// Koa needs Node's request and response. Real HTTP over a pair of streams gives it those, with every part that
// streams, ranges and middleware rely on.
import {
  type ClientRequest,
  createServer,
  type IncomingMessage,
  type RequestListener,
  request as send,
} from 'node:http';
import { type Duplex, duplexPair } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { drained } from '../http/index.js';

/** What a `Request` does not say. */
export interface FetchOptions {
  /** The address that the connection came from, for throttles and logs. */
  readonly ip?: string | undefined;
}

export type FetchHandler = (request: Request, options: FetchOptions) => Promise<Response>;

const DISCARD_MS = 5000;
const BODILESS_STATUSES = [204, 205, 304];
/** They describe the host's connection or ours, and not the message. */
const CONNECTION_HEADERS = new Set(['connection', 'expect', 'keep-alive', 'transfer-encoding', 'upgrade']);
/** The host may have rebuilt the body. Compression is its job too: Next.js drops a response's `Content-Encoding`. */
const WITHHELD_HEADERS = new Set([...CONNECTION_HEADERS, 'content-length', 'accept-encoding']);
/** The host has applied its own limit. */
const maxHeaderSize = 1024 * 1024;

function headersOf(request: Request, { host }: URL): Record<string, string> {
  const kept = [...request.headers].filter(([name]) => !WITHHELD_HEADERS.has(name));
  return { host, ...Object.fromEntries(kept), ...(request.body && { 'transfer-encoding': 'chunked' }) };
}

/** When the response comes early, the rest is thrown away as it comes: the host would close a connection that stalls. */
async function sendBody(body: Request['body'], outgoing: ClientRequest): Promise<void> {
  if (!body) return void outgoing.end();
  // A request that is refused for its headers does not wait for its body.
  outgoing.flushHeaders();
  let deadline: number | undefined;
  for await (const chunk of body) {
    if (outgoing.destroyed) {
      deadline ??= Date.now() + DISCARD_MS;
      if (Date.now() > deadline) return;
      await nextTurn();
    } else if (!outgoing.write(chunk)) await drained(outgoing);
  }
  outgoing.end();
}

/** Reads only as fast as its own reader does, which `Readable.toWeb` on Node 20 does not. */
function bodyOf(message: IncomingMessage): ReadableStream<Uint8Array> {
  const chunks = message[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: () => void message.destroy(),
  });
}

function responseOf(message: IncomingMessage, method: string): Response {
  const status = message.statusCode as number;
  const headers = Object.entries(message.headersDistinct).flatMap(([name, values = []]) =>
    CONNECTION_HEADERS.has(name) ? [] : values.map((value): [string, string] => [name, value]),
  );
  if (method !== 'HEAD' && !BODILESS_STATUSES.includes(status))
    return new Response(bodyOf(message), { status, headers });
  message.resume();
  return new Response(null, { status, headers });
}

export function createFetchHandler(listener: RequestListener): FetchHandler {
  const server = createServer({ maxHeaderSize }, listener);

  function connect(remoteAddress: string | undefined, encrypted: boolean): Duplex {
    const [near, far] = duplexPair();
    near.on('close', () => far.destroy());
    far.on('close', () => near.push(null));
    server.emit('connection', Object.assign(far, { remoteAddress, encrypted }));
    return near;
  }

  return (request, { ip }) =>
    new Promise((resolve, reject) => {
      const { method, signal, body } = request;
      if (request.bodyUsed || body?.locked)
        throw new TypeError('The body of this request has been read. Give service.fetch() a clone made before that.');
      signal.throwIfAborted();
      const url = new URL(request.url);
      const outgoing = send({
        method,
        path: url.pathname + url.search,
        headers: headersOf(request, url),
        maxHeaderSize,
        createConnection: () => connect(ip, url.protocol === 'https:'),
      });
      // This also keeps the request alive, whose signal stops following the host's once it is collected.
      const abort = (): void => void outgoing.destroy(request.signal.reason);
      signal.addEventListener('abort', abort);
      outgoing.on('close', () => signal.removeEventListener('abort', abort)).on('error', reject);
      outgoing.on('response', (message) => {
        try {
          resolve(responseOf(message, method));
        } catch (error) {
          outgoing.destroy(error as Error);
        }
      });
      sendBody(body, outgoing).catch((error: Error) => outgoing.destroy(error));
    });
}
