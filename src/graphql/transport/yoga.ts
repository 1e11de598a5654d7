import { finished } from 'node:stream';
import {
  type ExecutionArgs,
  type ExecutionResult,
  type GraphQLError,
  type GraphQLSchema,
  getOperationAST,
} from 'graphql';
import { createYoga, type GraphQLParams, isAsyncIterable, type Plugin, type YogaInitialContext } from 'graphql-yoga';
import type { Context as KoaContext } from 'koa';
import type { Runtime } from '../../context/runtime.js';
import { executePlanned } from '../execution/execute.js';
import { type ExecutionOutcome, type ExecutionState, type ServerContext, stateOf } from '../execution/state.js';
import { closeStream, mapStream } from '../execution/streams.js';
import type { DocumentCache } from './documents.js';
import { maskResult } from './errors.js';
import { withDocumentLimits } from './limit-plugins.js';
import { acceptsMultipartSubscription, multipartSubscription, type Parts } from './multipart-subscriptions.js';
import { withFloats } from './numbers.js';
import { resultOf, sendResponse } from './responses.js';

export interface YogaContext extends ServerContext {
  readonly koa: KoaContext;
  /** Rejected when the body could not be read. */
  readonly sent: Promise<unknown>;
  readonly waitUntil: YogaInitialContext['waitUntil'];
  /** Takes the outcome of an operation that came over a WebSocket, in place of a response. */
  readonly keep?: (outcome: ExecutionOutcome) => void;
}

/** Yoga makes a prototype of a context that it is given, which is slow. So the request carries ours in. */
const SERVER = Symbol('server context');
type RequestWithContext = Request & { [SERVER]?: YogaContext };

function roundFloats({ args }: { args: ExecutionArgs }): void {
  const operation = getOperationAST(args.document, args.operationName);
  if (operation && args.variableValues) args.variableValues = withFloats(args.schema, operation, args.variableValues);
}

/** Comes before the application's plugins, which can so still bring parsers and executors of their own. */
function reading(documents: DocumentCache): Plugin<object, YogaContext> {
  return {
    onRequest({ request, serverContext }) {
      Object.assign(serverContext, (request as RequestWithContext)[SERVER]);
    },
    onRequestParse({ serverContext, setRequestParser }) {
      setRequestParser(() => serverContext.sent as Promise<GraphQLParams>);
    },
    onParams({ context, setParamsHandler }) {
      const { result } = stateOf(context);
      if (result) setParamsHandler(() => result);
    },
    onValidate({ params }) {
      return ({ valid }) => {
        if (valid) documents.markValid(params.documentAST);
      };
    },
    onExecute({ args, executeFn, setExecuteFn }) {
      roundFloats({ args });
      setExecuteFn((given) => executePlanned(given) ?? executeFn(given));
    },
    onSubscribe: roundFloats,
  };
}

function maskStream(
  results: AsyncIterable<ExecutionResult>,
  state: ExecutionState,
): AsyncIterableIterator<ExecutionResult> {
  return mapStream(results, (part) => {
    // The parts of `@defer` and `@stream` are one response, with one row budget.
    if (!('hasNext' in part)) state.nextEvent();
    return maskResult(part, state.caller);
  });
}

/** Comes after them, so that they see errors as they were thrown and a client never does. */
function telling(): Plugin<object, YogaContext> {
  return {
    onResultProcess({ result, setResult, resultProcessor, setResultProcessor, serverContext }) {
      const { diptych, koa, keep } = serverContext;
      const tell = (part: ExecutionResult): ExecutionResult => maskResult(part, diptych.caller);
      const sendParts = (parts: Parts): void => {
        if (acceptsMultipartSubscription(koa.get('accept')))
          setResultProcessor(() => multipartSubscription(parts), 'multipart/mixed');
      };
      if (keep) {
        keep(isAsyncIterable(result) ? maskStream(result, diptych) : tell(result as ExecutionResult));
        return setResultProcessor((_result, { Response }) => new Response(), 'application/json');
      }
      if (!isAsyncIterable(result)) {
        const told = Array.isArray(result) ? result.map(tell) : tell(result);
        // A subscription was refused, and its client accepts nothing but parts.
        if (!resultProcessor) sendParts([told].flat().values());
        return setResult(told);
      }
      const stream = maskStream(result, diptych);
      // Also when the client has gone already, or accepts no stream, in which cases Yoga never closes it.
      finished(koa.res, () => closeStream(stream, diptych.caller.runtime.logger));
      setResult(stream);
      sendParts(stream);
    },
  };
}

export interface YogaHandler {
  handle(server: YogaContext): Promise<void>;
  /** Every stage, so that no plugin's check is gone round, but the masked outcome is returned and not sent. */
  operate(server: YogaContext): Promise<ExecutionOutcome>;
  /** Only the stages from `onParams` to `onExecutionResult`. */
  run(server: YogaContext, params: GraphQLParams): Promise<ExecutionOutcome>;
  readonly waitUntil: YogaContext['waitUntil'];
  /** Waits for what the plugins gave to `waitUntil`, and calls their `onDispose`. */
  dispose(): Promise<void>;
}

function originOf({ caller: { request } }: ExecutionState): string {
  return URL.canParse(request.origin) ? request.origin : 'http://localhost';
}

export function createYogaHandler(
  { logger, limits }: Runtime,
  schema: GraphQLSchema,
  documents: DocumentCache,
  plugins: readonly Plugin[],
): YogaHandler {
  const noCache = { get: (): undefined => undefined, set: (): void => undefined };
  const yoga = createYoga<YogaContext>({
    schema,
    plugins: [reading(documents), ...withDocumentLimits(plugins, documents, limits), telling()],
    // Yoga's own caches of documents and syntax errors are not bounded by size. Its validation results are kept.
    parserAndValidationCache: { documentCache: noCache, errorCache: noCache },
    logging: {
      debug: () => undefined,
      info: (...details) => logger.info({ details }, 'Yoga'),
      warn: (...details) => logger.warn({ details }, 'Yoga'),
      error: (...details) => logger.error({ details }, 'Yoga'),
    },
    // The router, the server and the plugins above do these.
    graphqlEndpoint: '*',
    maskedErrors: false,
    maxRequestBodySize: false,
    cors: false,
    graphiql: false,
    landingPage: false,
    batching: false,
    // It cannot be turned off, and matches the end of a URL, which never has a space.
    healthCheckEndpoint: ' ',
  });
  const { fetchAPI, handleRequest, getResultForParams, waitUntil } = yoga;
  const requestOf = ({ koa: ctx, diptych: state }: YogaContext): RequestWithContext => {
    const url = `${originOf(state)}${ctx.state.mountPath ?? ''}${ctx.path}${ctx.search}`;
    return new fetchAPI.Request(url, { method: ctx.method, headers: ctx.headers as Record<string, string> });
  };
  return {
    async handle(server) {
      const request = requestOf(server);
      request[SERVER] = server;
      await sendResponse(server.koa, await handleRequest(request, undefined as never), limits);
    },
    async operate(server) {
      const { koa: ctx, diptych: state } = server;
      let outcome: ExecutionOutcome | undefined;
      const url = originOf(state) + ctx.originalUrl;
      const request: RequestWithContext = new fetchAPI.Request(url, {
        method: 'POST',
        headers: ctx.headers as Record<string, string>,
      });
      request[SERVER] = {
        ...server,
        keep: (kept) => {
          outcome = kept;
        },
      };
      let told: ExecutionResult;
      try {
        const response = await handleRequest(request, undefined as never);
        if (outcome && response.ok) return outcome;
        told = await resultOf(response);
      } catch (error) {
        told = maskResult({ errors: [error as GraphQLError] }, state.caller);
      }
      if (isAsyncIterable(outcome)) closeStream(outcome[Symbol.asyncIterator](), logger);
      return told;
    },
    run: async (server, params) =>
      (await getResultForParams({ params, request: requestOf(server) }, { ...server })) as ExecutionOutcome,
    waitUntil,
    dispose: async () => yoga.dispose(),
  };
}
