import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { type GraphQLObjectType, type GraphQLSchema, getNamedType, isLeafType, isObjectType } from 'graphql';
import type { Context as KoaContext } from 'koa';
import { generatedAs, type SchemaField } from '../roles.js';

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
    const role = generatedAs(field)?.role;
    return role?.kind === 'field' && !role.field.onRequest && !field.deprecationReason;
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
    const role = generatedAs(field)?.role;
    if (role?.kind !== 'operation' || role.action.kind !== 'list') return [];
    const row = getNamedType((getNamedType(field.type) as GraphQLObjectType).getFields().nodes?.type);
    const isPublic = role.action.permissions.every((permission) => permission.publicRead);
    return isPublic && isObjectType(row) ? [{ name: field.name, row }] : [];
  });
  const [best] = lists.sort((a, b) => shownFields(b.row).length - shownFields(a.row).length);
  const lines = best
    ? block(`${best.name}(first: 5)`, ['totalCount', ...block('nodes', sampleLines(best.row, 1))])
    : block('__schema', block('queryType', block('fields', ['name'])));
  return `${block('', lines).join('\n')}\n`;
}

async function renderPage(query: string): Promise<Buffer> {
  // Nine megabytes, which most servers never need.
  const { renderGraphiQL } = await import('@graphql-yoga/render-graphiql');
  // The renderer writes its options into a script as they are, so the query is put in afterwards, escaped.
  const placeholder = crypto.randomUUID();
  const page = renderGraphiQL({ title: 'GraphiQL', defaultQuery: placeholder, subscriptionsProtocol: 'SSE' });
  const escaped = JSON.stringify(query).replaceAll('<', '\\u003c');
  return promisify(gzip)(page.replace(`"${placeholder}"`, () => escaped).trimStart());
}

/** The page sends its requests to its own address, so it works under any prefix. */
export function graphiqlPage(query: () => string): (ctx: KoaContext) => Promise<void> {
  let page: Promise<Buffer> | undefined;
  let plainPage: Promise<Buffer> | undefined;
  return async (ctx) => {
    page ??= renderPage(query());
    ctx.set('Content-Security-Policy', POLICY);
    ctx.vary('Accept-Encoding');
    ctx.type = 'html';
    if (ctx.acceptsEncodings('gzip') === 'gzip') {
      ctx.body = await page;
      ctx.set('Content-Encoding', 'gzip');
    } else {
      plainPage ??= page.then((packed) => promisify(gunzip)(packed));
      ctx.body = await plainPage;
    }
  };
}
