import { once } from 'node:events';
import {
  createServer,
  maxHeaderSize,
  type RequestListener,
  type Server,
  type ServerResponse,
  STATUS_CODES,
} from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Runtime } from '../context/runtime.js';
import { ApiError, errorBody } from '../errors/client.js';
import { limitExceeded } from '../errors/limits.js';
import { message } from '../errors/message.js';
import { StartupError } from '../errors/startup.js';

type ErrorSettings = Pick<Runtime, 'limits' | 'messages'>;

/** Longer than the minute for which load balancers keep a connection, so that they are the ones to close it. */
const KEEP_ALIVE_MS = 65_000;
const LINGER_MS = 1000;

/** The response that is under way on a connection. Node's own refusals look here too. */
export function unfinished(socket: Duplex): ServerResponse | undefined {
  return (socket as { _httpMessage?: ServerResponse | null })._httpMessage ?? undefined;
}

function refusalFor(code: string | undefined, hasHeaders: boolean, { limits }: ErrorSettings): ApiError {
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') return limitExceeded(limits, hasHeaders ? 'requestMs' : 'headersMs', 408);
  if (code !== 'HPE_HEADER_OVERFLOW') return new ApiError(400, 'malformed_http', message('malformedHttp'));
  return new ApiError(431, 'limit_exceeded', message('headersTooLarge', { value: maxHeaderSize }));
}

function refuse(socket: Duplex, error: ApiError, { messages }: ErrorSettings): void {
  const body = JSON.stringify(errorBody(error, messages, 'en'));
  const head = [
    `HTTP/1.1 ${error.status} ${STATUS_CODES[error.status]}`,
    'Connection: close',
    'Content-Type: application/json; charset=utf-8',
    `Content-Length: ${Buffer.byteLength(body)}`,
  ];
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`);
  // A request that was refused for its slowness must not complete, and run, while the client reads the refusal.
  socket.pause();
  setTimeout(() => socket.destroy(), LINGER_MS).unref();
}

/** A server that turns away slow and malformed requests in JSON, and drops clients that stop reading. */
export function createHttpServer(listener: RequestListener, runtime: ErrorSettings): Server {
  const requestTimeout = runtime.limits.requestMs;
  const headersTimeout = Math.min(runtime.limits.headersMs, requestTimeout);
  const connectionsCheckingInterval = Math.min(1000, Math.ceil(headersTimeout / 4));
  const server = createServer(
    { requestTimeout, headersTimeout, connectionsCheckingInterval, keepAliveTimeout: KEEP_ALIVE_MS },
    listener,
  );
  // Node would drop the headers past a count, and `declineUpgrade` could lose a body's length. Their size is bounded.
  server.maxHeadersCount = 0;
  server.on('clientError', (error: NodeJS.ErrnoException, socket: Duplex) => {
    const response = unfinished(socket);
    if (!socket.writable || response?.headersSent) socket.destroy();
    else refuse(socket, refusalFor(error.code, response !== undefined, runtime), runtime);
  });
  // A quiet stream and a long action are left alone: only idle connections and unread responses are dropped.
  server.setTimeout(requestTimeout + 2 * connectionsCheckingInterval, (socket: Socket) => {
    if (socket.writableLength > 0 || !unfinished(socket)) socket.destroy();
  });
  return server;
}

/** Returns the origin at which the server now listens. */
export async function listenOn(server: Server, port: number, host: string): Promise<string> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'EADDRINUSE') throw new StartupError(`Port ${port} of ${host} is in use. Set PORT to another.`);
    throw new StartupError(`The server cannot listen on ${host}:${port} (${message}). Check HOST and PORT.`);
  }
  const reachable = host === '0.0.0.0' || host === '::' ? 'localhost' : host;
  return `http://${reachable.includes(':') ? `[${reachable}]` : reachable}:${(server.address() as AddressInfo).port}`;
}
