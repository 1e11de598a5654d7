// The WebSockets of one service: the handshake, the heartbeat, back pressure and shutdown.
import type { Duplex } from 'node:stream';
import type * as GraphqlWs from 'graphql-ws';
import type { Context as KoaContext } from 'koa';
import type { WebSocket, WebSocketServer } from 'ws';
import type { Runtime } from '../../context/runtime.js';
import { ApiError } from '../../errors/client.js';
import { message } from '../../errors/message.js';
import type { GraphqlEndpoint } from './endpoint.js';
import { SocketSession } from './socket-session.js';

interface Libraries {
  readonly server: WebSocketServer;
  readonly protocol: typeof GraphqlWs;
}

async function loadLibraries({ limits, logger }: Runtime): Promise<Libraries | undefined> {
  // Inside `try`, so that a bundler goes on without them too.
  try {
    const { WebSocketServer } = await import('ws');
    const protocol = await import('graphql-ws');
    // Any version may be installed, so that a project which has an older one can still install Diptych.
    if ('isMessage' in protocol) throw new Error('This graphql-ws is older than version 6.');
    const { handleProtocols } = protocol;
    return { protocol, server: new WebSocketServer({ noServer: true, maxPayload: limits.bodyBytes, handleProtocols }) };
  } catch (error) {
    logger.warn({ err: error }, 'A client asked for GraphQL over a WebSocket. Run: npm install graphql-ws@6 ws@8');
    return undefined;
  }
}

/** Keeps a quiet connection open, and drops a client that has not responded to one ping by the next. */
function startHeartbeat(socket: WebSocket, ms: number): void {
  let isAlive = true;
  const timer = setInterval(() => {
    if (isAlive) socket.ping();
    else socket.terminate();
    isAlive = false;
  }, ms).unref();
  socket.on('pong', () => {
    isAlive = true;
  });
  socket.once('close', () => clearInterval(timer));
}

/** A client that does not read is not read from, so that replies to it cannot pile up. */
function applyBackPressure(socket: WebSocket, connection: Duplex): void {
  connection.on('data', () => connection.writableNeedDrain && socket.pause());
  connection.on('drain', () => socket.resume());
}

export class SocketServer {
  readonly #sessions = new Map<WebSocket, SocketSession>();
  readonly #headers: readonly string[];
  #libraries?: Promise<Libraries | undefined>;
  #isClosing = false;

  constructor(
    private readonly runtime: Runtime,
    headers: readonly string[] = [],
  ) {
    this.#headers = ['authorization', 'accept-language', ...headers.map((name) => name.toLowerCase())];
  }

  async accept(ctx: KoaContext, endpoint: GraphqlEndpoint): Promise<void> {
    const { runtime } = this;
    ctx.state.route = 'graphql-socket';
    this.#libraries ??= loadLibraries(runtime);
    const libraries = await this.#libraries;
    if (!libraries) throw new ApiError(501, 'not_implemented', message('graphqlNoSockets'));
    const { req, res } = ctx;
    ctx.respond = false;
    libraries.server.handleUpgrade(req, req.socket, Buffer.alloc(0), (socket) => {
      // For the log alone: `ws` has responded, and this head is never sent.
      res.writeHead(101);
      // A broken frame is the client's fault, and `ws` closes the socket with the reason.
      socket.on('error', () => undefined);
      startHeartbeat(socket, runtime.limits.requestMs / 2);
      applyBackPressure(socket, req.socket);
      const session = new SocketSession(socket, libraries.protocol, { ctx, endpoint, runtime, headers: this.#headers });
      this.#sessions.set(socket, session);
      socket.once('close', () => this.#sessions.delete(socket));
      if (this.#isClosing) session.close();
    });
  }

  /** Each socket closes once its queries and mutations have finished. */
  close(): void {
    this.#isClosing = true;
    for (const session of this.#sessions.values()) session.close();
  }

  terminate(): void {
    for (const socket of this.#sessions.keys()) socket.terminate();
  }
}
