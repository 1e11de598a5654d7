import { createServer, type IncomingMessage, type RequestListener, request as sendRequest } from 'node:http';
import { duplexPair, Readable } from 'node:stream';

const bodiless = [204, 205, 304];

function toResponse(message: IncomingMessage): Response {
  const status = message.statusCode as number;
  const headers = Object.entries(message.headersDistinct).flatMap(([name, values = []]) =>
    values.map((value): [string, string] => [name, value]),
  );
  if (!bodiless.includes(status)) return new Response(Readable.toWeb(message) as ReadableStream, { status, headers });
  message.resume();
  return new Response(null, { status, headers });
}

/** A `fetch` that speaks real HTTP to a handler, over a pair of streams in place of a socket. */
export function inMemoryFetch(handler: RequestListener): (request: Request) => Promise<Response> {
  const server = createServer(handler);
  return async (request) => {
    const body = request.body && Buffer.from(await request.arrayBuffer());
    const [near, far] = duplexPair();
    near.on('close', () => far.destroy());
    server.emit('connection', Object.assign(far, { remoteAddress: '127.0.0.1' }));
    const headers = { ...Object.fromEntries(request.headers), ...(body && { 'content-length': body.length }) };
    const options = { method: request.method, headers, signal: request.signal, createConnection: () => near };
    return new Promise((resolve, reject) => {
      sendRequest(request.url, options, (message) => resolve(toResponse(message)))
        .on('error', reject)
        .end(body);
    });
  };
}
