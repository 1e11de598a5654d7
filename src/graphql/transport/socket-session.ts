// One client of the graphql-ws protocol. Each of its operations is a request of its own, as if it had been posted.
import { type ExecutionArgs, type ExecutionResult, type GraphQLError, parse } from 'graphql';
import type * as GraphqlWs from 'graphql-ws';
import { isAsyncIterable } from 'graphql-yoga';
import type { Context as KoaContext } from 'koa';
import type { WebSocket } from 'ws';
import type { Runtime } from '../../context/runtime.js';
import { limitExceeded } from '../../errors/limits.js';
import { parseJson } from '../../http/index.js';
import { isPlainObject, type Row } from '../../models/values.js';
import { closeStream } from '../execution/streams.js';
import type { GraphqlEndpoint } from './endpoint.js';
import { asSent } from './errors.js';
import { asParams } from './params.js';

export interface SessionOptions {
  /** Of the request that opened the socket. */
  readonly ctx: KoaContext;
  readonly endpoint: GraphqlEndpoint;
  readonly runtime: Runtime;
  /** Those that `connectionParams` may give. Any other could be one that only a proxy is trusted to set. */
  readonly headers: readonly string[];
}

type Stream = AsyncIterableIterator<ExecutionResult>;

/** The close code after which clients connect again. */
const GOING_AWAY = 1001;
/** graphql-ws wants a document to execute. Yoga has run the real one by then, and `rootValue` carries the outcome. */
const STAND_IN = parse('{ __typename }');

export class SocketSession {
  /** The text of the message that each payload came in. */
  readonly #texts = new WeakMap<object, string>();
  readonly #refusals = new WeakMap<object, readonly GraphQLError[]>();
  readonly #streams = new Set<Stream>();
  /** Operations that are not over, subscriptions included. */
  #running = 0;
  #isClosing = false;

  constructor(
    private readonly socket: WebSocket,
    private readonly protocol: typeof GraphqlWs,
    private readonly options: SessionOptions,
  ) {
    const server = protocol.makeServer({
      connectionInitWaitTimeout: options.runtime.limits.headersMs,
      onConnect: ({ connectionParams = {} }) => this.#takeHeaders(connectionParams),
      onSubscribe: (_context, _id, payload) => this.#start(payload),
      execute: ({ rootValue }) => rootValue as ExecutionResult,
      onNext: (_context, _id, _payload, _args, result) => asSent(result as ExecutionResult),
      onError: (_context, _id, payload) => asSent({ errors: this.#refusals.get(payload) }).errors,
    });
    const closed = server.opened(
      {
        protocol: socket.protocol,
        // It waits for the client to read, so that what piles up is a subscriber's bounded backlog.
        send: (text) => new Promise((resolve) => socket.send(text, () => resolve())),
        close: (code, reason) => socket.close(code, Buffer.byteLength(reason ?? '') > 123 ? '' : reason),
        onMessage: (handle) => socket.on('message', (data) => void this.#receive(String(data), handle)),
      },
      undefined,
    );
    socket.once('close', (code, reason) => {
      // The streams are ours to end, and their failures ours to log.
      closed(code, String(reason)).catch(() => undefined);
      for (const stream of this.#streams) this.#stop(stream);
    });
  }

  /** Subscriptions are not told that they are complete, so their client subscribes again at another instance. */
  close(): void {
    this.#isClosing = true;
    this.#closeIfIdle();
  }

  #closeIfIdle(): void {
    if (this.#isClosing && this.#running <= this.#streams.size) this.socket.close(GOING_AWAY, 'The server is stopping');
  }

  #takeHeaders(params: Readonly<Row>): boolean {
    const { ctx, headers } = this.options;
    // These two are about one write, and a socket carries many.
    for (const name of ['idempotency-key', 'if-match']) delete ctx.req.headers[name];
    for (const [key, value] of Object.entries({ ...params, ...(isPlainObject(params.headers) && params.headers) })) {
      const name = key.toLowerCase();
      if (!headers.includes(name) || value === null || value === '') continue;
      if (typeof value !== 'string' || /[^\t\x20-\x7e\x80-\xff]/.test(value)) return false;
      ctx.req.headers[name] = value;
    }
    return true;
  }

  async #receive(text: string, handle: (message: string) => Promise<void>): Promise<void> {
    let isOperation = false;
    try {
      const message = JSON.parse(text);
      if (message.type === this.protocol.MessageType.Subscribe) {
        // Left without a response, it is sent again when its client has reconnected.
        if (this.#isClosing) return;
        this.#texts.set(message.payload, text);
        isOperation = true;
        this.#running++;
      }
      // graphql-ws also takes a message that is parsed already.
      await handle(message);
    } catch {
      this.socket.close(this.protocol.CloseCode.BadRequest, 'The message is not one of graphql-ws');
    } finally {
      if (isOperation) this.#running--;
      this.#closeIfIdle();
    }
  }

  /** Parsed again as a body would be, under the limits and with every digit of its numbers. */
  async #paramsOf(payload: object): Promise<unknown> {
    const { limits } = this.options.runtime;
    if (this.#running > limits.socketOperations) throw limitExceeded(limits, 'socketOperations', 429);
    return asParams((parseJson(this.#texts.get(payload) ?? '', limits) as Row).payload);
  }

  async #start(payload: object): Promise<ExecutionArgs> {
    const { ctx, endpoint } = this.options;
    const outcome = await endpoint.operate(ctx, this.#paramsOf(payload));
    if (!isAsyncIterable(outcome) && outcome.errors?.length && outcome.data === undefined) {
      // graphql-ws takes errors only if its copy of `graphql` is ours. For an unknown operation it asks `onError`.
      this.#refusals.set(payload, outcome.errors);
      return { document: STAND_IN, operationName: 'refused' } as ExecutionArgs;
    }
    const rootValue = isAsyncIterable(outcome) ? this.#watch(outcome as Stream) : outcome;
    return { document: STAND_IN, rootValue } as ExecutionArgs;
  }

  #watch(stream: Stream): Stream {
    this.#streams.add(stream);
    this.#closeIfIdle();
    const closed = (): Promise<unknown> => new Promise((resolve) => this.socket.once('close', resolve));
    return {
      next: async () => {
        const step = await stream.next();
        if (!step.done) return step;
        if (this.#isClosing && this.#streams.has(stream) && this.socket.readyState !== this.socket.CLOSED)
          await closed();
        this.#streams.delete(stream);
        return step;
      },
      return: async () => {
        this.#stop(stream);
        return { done: true, value: undefined };
      },
      [Symbol.asyncIterator]() {
        return this;
      },
    };
  }

  #stop(stream: Stream): void {
    if (this.#streams.delete(stream)) closeStream(stream, this.options.runtime.logger);
  }
}
