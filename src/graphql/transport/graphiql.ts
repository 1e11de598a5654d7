import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { Worker } from 'node:worker_threads';
import { createGunzip, gzip } from 'node:zlib';
import { type GraphQLObjectType, type GraphQLSchema, getNamedType, isLeafType, isObjectType } from 'graphql';
import type { Context as KoaContext } from 'koa';
import { generatedAs, type SchemaField } from '../field-meta.js';

/** The page is one file whose editors run in workers. It may talk to this server only. */
const POLICY = [
  "default-src 'none'",
  "script-src 'unsafe-inline' blob:",
  "style-src 'unsafe-inline'",
  'img-src data:',
  'font-src data:',
  'worker-src blob:',
  "connect-src 'self'",
  "frame-ancestors 'none'",
].join('; ');

function shownFields(type: GraphQLObjectType): SchemaField[] {
  return Object.values(type.getFields()).filter((field) => {
    const meta = generatedAs(field)?.meta;
    return meta?.kind === 'field' && !meta.field.onRequest && !field.deprecationReason;
  });
}

function sampleLines(type: GraphQLObjectType, depth: number): string[] {
  const fields = shownFields(type);
  const values = fields.filter((field) => isLeafType(getNamedType(field.type))).slice(0, depth > 0 ? 3 : 2);
  const objects = fields.flatMap(({ name, type: fieldType }) => {
    const target = getNamedType(fieldType);
    return depth > 0 && isObjectType(target) ? [block(name, sampleLines(target, depth - 1))] : [];
  });
  const lines = [...values.map((field) => field.name), ...objects.slice(0, 2).flat()];
  return lines.length > 0 ? lines : ['__typename'];
}

function block(head: string, lines: readonly string[]): string[] {
  return [`${head} {`.trim(), ...lines.map((line) => `  ${line}`), '}'];
}

/** A query that works without a login: on the public list with the most fields, or else on the schema itself. */
export function sampleQuery(schema: GraphQLSchema): string {
  const lists = Object.values(schema.getQueryType()?.getFields() ?? {}).flatMap((field) => {
    const meta = generatedAs(field)?.meta;
    if (meta?.kind !== 'operation' || meta.action.kind !== 'list') return [];
    const row = getNamedType((getNamedType(field.type) as GraphQLObjectType).getFields().nodes?.type);
    const isPublic = meta.action.permissions.every((permission) => permission.publicRead);
    return isPublic && isObjectType(row) ? [{ name: field.name, row }] : [];
  });
  const [best] = lists.sort((a, b) => shownFields(b.row).length - shownFields(a.row).length);
  const lines = best
    ? block(`${best.name}(first: 5)`, ['totalCount', ...block('nodes', sampleLines(best.row, 1))])
    : block('__schema', block('queryType', block('fields', ['name'])));
  return `${block('', lines).join('\n')}\n`;
}

const RENDER = `
  const { parentPort, workerData: { renderer, options, placeholder, queryLiteral } } = require('node:worker_threads');
  const page = require(renderer).renderGraphiQL(options);
  parentPort.postMessage(require('node:zlib').gzipSync(page.replace(placeholder, () => queryLiteral).trimStart()));
`;

async function renderGzipped(query: string): Promise<Buffer> {
  // The renderer writes its options into a script as they are, so the query is put in afterwards, escaped.
  const options = { title: 'GraphiQL', defaultQuery: randomUUID(), subscriptionsProtocol: 'SSE' } as const;
  const placeholder = JSON.stringify(options.defaultQuery);
  const queryLiteral = JSON.stringify(query).replaceAll('<', '\\u003c');
  try {
    // It takes about 100 MB and a second to load. In a worker it blocks no request, and its memory is freed.
    const renderer = createRequire(import.meta.url).resolve('@graphql-yoga/render-graphiql');
    const workerData = { renderer, options, placeholder, queryLiteral };
    const [bytes] = await once(new Worker(RENDER, { eval: true, execArgv: [], workerData }), 'message');
    return Buffer.from(bytes);
  } catch {
    // In a bundle the renderer is no file that a worker could load.
    const page = (await import('@graphql-yoga/render-graphiql')).renderGraphiQL(options);
    return promisify(gzip)(page.replace(placeholder, () => queryLiteral).trimStart());
  }
}

/** The page sends its requests to its own address, so it works under any prefix. */
export function graphiqlPage(query: () => string): (ctx: KoaContext) => Promise<void> {
  let rendering: Promise<Buffer> | undefined;
  return async (ctx) => {
    rendering ??= renderGzipped(query());
    const page = await rendering;
    ctx.set('Content-Security-Policy', POLICY);
    ctx.vary('Accept-Encoding');
    ctx.type = 'html';
    const takesGzip = ctx.acceptsEncodings('gzip') === 'gzip';
    if (takesGzip) ctx.set('Content-Encoding', 'gzip');
    ctx.body = takesGzip ? page : createGunzip().end(page);
  };
}
