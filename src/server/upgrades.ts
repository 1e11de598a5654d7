// Node gives a request with an `Upgrade` header to the `upgrade` event, with a bare connection and no response.
import { type IncomingMessage, type RequestListener, type Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type Koa from 'koa';
import type { Runtime } from '../context/runtime.js';
import { PermissionDenied } from '../errors/client.js';
import { message } from '../errors/message.js';
import { isUntrusted, requestInfo } from '../http/index.js';
import { unfinished } from './http-server.js';
import type { Settings } from './settings.js';

/** The path of a request for a WebSocket, below `mountPath`. */
export function socketPath({ method, headers, url = '' }: IncomingMessage, mountPath: string): string | undefined {
  if (method !== 'GET' || headers.upgrade?.toLowerCase() !== 'websocket') return undefined;
  return url.startsWith(`${mountPath}/`) ? url.slice(mountPath.length).replace(/\?.*/s, '') : undefined;
}

/** Browsers apply no CORS to a WebSocket: any page can open one, with its visitor's cookies, and read from it. */
export function checkSocketOrigin(ctx: Koa.Context, { namedOrigins }: Runtime, { corsOrigins }: Settings): void {
  if (!isUntrusted(requestInfo(ctx), namedOrigins)) return;
  if (corsOrigins.includes('*') && !ctx.get('cookie') && !ctx.get('authorization')) return;
  throw new PermissionDenied(message('crossSiteSocket'));
}

/** Gives the request a response, so that it is named, logged and refused as any other. */
export function serveUpgrade(listener: RequestListener, request: IncomingMessage, socket: Duplex, head: Buffer): void {
  socket.on('error', () => socket.destroy());
  // It was pipelined behind a request that has no response yet.
  if (unfinished(socket) || socket.destroyed) return void socket.destroy();
  if (head.length > 0) socket.unshift(head);
  const response = new ServerResponse(request);
  response.shouldKeepAlive = false;
  response.assignSocket(socket as Socket);
  response.once('finish', () => socket.end(() => socket.destroy()));
  listener(request, response);
}

/** Has the server read the request again without `Upgrade`. Java's and curl's clients offer HTTP/2 by that header. */
export function declineUpgrade(server: Server, request: IncomingMessage, socket: Duplex, head: Buffer): void {
  if (unfinished(socket)) return void socket.destroy();
  const { method, url, httpVersion, headersDistinct } = request;
  const headers = Object.entries(headersDistinct).flatMap(([name, values = []]) =>
    name === 'upgrade' ? [] : values.map((value) => `${name}: ${value}\r\n`),
  );
  const text = `${method} ${url} HTTP/${httpVersion}\r\n${headers.join('')}\r\n`;
  socket.unshift(Buffer.concat([Buffer.from(text, 'latin1'), head]));
  server.emit('connection', socket);
}
