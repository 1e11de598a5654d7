// The way round Yoga for the usual request: a known document whose result has no errors and is sent as JSON.
import { type GraphQLSchema, getOperationAST, OperationTypeNode } from 'graphql';
import { isPlainObject } from '../../models/values.js';
import { executePlanned } from '../execution/execute.js';
import type { DocumentCache } from './documents.js';
import { withFloats } from './numbers.js';
import type { YogaContext } from './yoga.js';

const JSON_TYPE = 'application/json; charset=utf-8';
const GRAPHQL_TYPE = 'application/graphql-response+json; charset=utf-8';
const PARAMETERS = new Set(['query', 'variables', 'operationName', 'extensions']);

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
  { schema, documents }: { readonly schema: GraphQLSchema; readonly documents: DocumentCache },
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
  const variableValues = withFloats(schema, operation, variables);
  const contextValue = { ...server, params };
  state.result = await executePlanned({ schema, document, operationName, variableValues, contextValue });
  if (!state.result || state.result.errors) return false;
  ctx.set('Content-Type', type);
  ctx.body = JSON.stringify(state.result);
  return true;
}
