// The way round Yoga for the usual request: a known document that selects generated fields, with a JSON response.
import { type GraphQLSchema, getOperationAST, OperationTypeNode } from 'graphql';
import type { Context as KoaContext } from 'koa';
import { isPlainObject } from '../../models/values.js';
import { executeDirectly } from '../execution/direct.js';
import type { ExecutionState } from '../execution/state.js';
import type { DocumentCache } from './documents.js';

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
  ctx: KoaContext,
  state: ExecutionState,
  params: unknown,
  { schema, documents }: { readonly schema: GraphQLSchema; readonly documents: DocumentCache },
): Promise<boolean> {
  if (!isPlainObject(params) || !Object.keys(params).every((name) => PARAMETERS.has(name))) return false;
  const { query, operationName = null } = params;
  const variables = params.variables ?? {};
  if (typeof query !== 'string' || (operationName !== null && typeof operationName !== 'string')) return false;
  if (!isPlainObject(variables) || !isPlainObject(params.extensions ?? {})) return false;
  const type = responseType(ctx.get('accept'));
  const known = documents.valid(query);
  const operation = known && getOperationAST(known.document, operationName);
  if (!type || !operation || (ctx.method !== 'POST' && operation.operation !== OperationTypeNode.QUERY)) return false;
  const data = await executeDirectly(state, { schema, operation, fragments: known.fragments }, variables);
  if (!data) return false;
  ctx.set('Content-Type', type);
  ctx.body = JSON.stringify({ data });
  return true;
}
