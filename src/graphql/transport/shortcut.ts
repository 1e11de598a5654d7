// The way round Yoga for the usual request: a known document whose result has no errors and is sent as JSON.
import { type ExecutionResult, type GraphQLSchema, getOperationAST, OperationTypeNode } from 'graphql';
import { isAsyncIterable, type Plugin } from 'graphql-yoga';
import { isPlainObject } from '../../models/values.js';
import { executePlanned } from '../execution/execute.js';
import type { ExecutionOutcome } from '../execution/state.js';
import type { DocumentCache } from './documents.js';
import { withFloats } from './numbers.js';
import type { YogaContext, YogaHandler } from './yoga.js';

const JSON_TYPE = 'application/json; charset=utf-8';
const GRAPHQL_TYPE = 'application/graphql-response+json; charset=utf-8';
const PARAMETERS = new Set(['query', 'variables', 'operationName', 'extensions']);

/** Whether `YogaHandler.run` serves each hook. Those that can add others, or reach into the server, count as not. */
const SERVED_HOOKS: Record<Extract<keyof Plugin, string>, boolean> = {
  instrumentation: false,
  onPluginInit: false,
  onYogaInit: false,
  onRequest: false,
  onRequestParse: false,
  onResultProcess: false,
  onResponse: false,
  onSchemaChange: true,
  onParams: true,
  onEnveloped: true,
  onParse: true,
  onValidate: true,
  onContextBuilding: true,
  onExecute: true,
  onSubscribe: true,
  onExecutionResult: true,
  onDispose: true,
};

export function allowsShortcut(plugin: Plugin): boolean {
  return Object.entries(SERVED_HOOKS).every(([hook, isServed]) => isServed || !plugin?.[hook as keyof Plugin]);
}

export interface Shortcut {
  readonly schema: GraphQLSchema;
  readonly documents: DocumentCache;
  /** Runs the operation past the application's plugins, if it has any. */
  readonly run?: YogaHandler['run'];
}

/** Whether Yoga would send its JSON as it is, with status 200. */
function isPlainResult(result: ExecutionOutcome | undefined): result is ExecutionResult {
  return !!result && !isAsyncIterable(result) && !result.errors && !result.extensions?.http && !('stringify' in result);
}

/** Chooses as Yoga does, by the first type that fits, and leaves it any header with parameters. */
function responseType(accept: string): string | undefined {
  if (accept === '') return JSON_TYPE;
  if (accept.includes('charset')) return undefined;
  const [first] = /^[^,; ]*/.exec(accept) ?? [];
  if (first === 'application/graphql-response+json') return GRAPHQL_TYPE;
  return first === 'application/json' || first === '*/*' ? JSON_TYPE : undefined;
}

/** Whether it responded. If not, Yoga gets the request, with whatever has run already. */
export async function takeShortcut(
  server: YogaContext,
  params: unknown,
  { schema, documents, run }: Shortcut,
): Promise<boolean> {
  if (!isPlainObject(params) || !Object.keys(params).every((name) => PARAMETERS.has(name))) return false;
  const { query, operationName = null } = params;
  const variables = params.variables ?? {};
  if (typeof query !== 'string' || (operationName !== null && typeof operationName !== 'string')) return false;
  if (!isPlainObject(variables) || !isPlainObject(params.extensions ?? {})) return false;
  const { koa: ctx, diptych: state } = server;
  const type = responseType(ctx.get('accept'));
  const document = documents.valid(query);
  const operation = document && getOperationAST(document, operationName);
  if (!type || !operation || (ctx.method !== 'POST' && operation.operation !== OperationTypeNode.QUERY)) return false;
  if (operation.operation === OperationTypeNode.SUBSCRIPTION) return false;
  if (run) state.result = run(server, params);
  else {
    const variableValues = withFloats(schema, operation, variables);
    const contextValue = { ...server, params };
    state.result = executePlanned({ schema, document, operationName, variableValues, contextValue });
  }
  // Yoga reports what a plugin threw.
  const result = await state.result?.catch(() => undefined);
  if (!isPlainResult(result)) return false;
  ctx.set('Content-Type', type);
  ctx.body = JSON.stringify(result);
  return true;
}
