// An API whose sales can be grouped and measured by every kind of value, and one question for both of its surfaces.
import { allowAny, define, field, readOnlyModelViewSet } from 'diptych';
import type { Provider } from '../../../src/models/metadata.js';
import { models } from '../../fixtures/sales/generated/models.js';
import type { Client, Parsed } from '../../support/client.js';
import { freshDatabase, runSql, speltFor } from '../../support/databases.js';
import { type OpenApi, openApi } from '../../support/open-api.js';
import type { Outcome } from '../surface.js';

export const { serializer, policy, createApi } = define(models);

export const isStaff = ({ request }: { request: { headers: Record<string, unknown> } }): boolean =>
  request.headers['x-staff'] === 'true';

export const saleSerializer = serializer('Sale', {
  fields: {
    id: true,
    status: true,
    is_online: true,
    quantity: true,
    points: true,
    amount: { canRead: (context) => isStaff(context) || { is_secret: false } },
    rate: true,
    weight: true,
    sold_at: { canRead: (context) => isStaff(context) || { is_secret: false } },
    due_on: true,
    region: true,
    note_count: field.count('notes'),
  },
});

export const regions = readOnlyModelViewSet(serializer('Region', { fields: ['id', 'name'] }));

export const sales = readOnlyModelViewSet(saleSerializer, {
  parents: { regions: 'region' },
  filters: { region: true, is_online: true, 'notes.text': true },
  search: ['notes.text'],
  aggregate: {
    groupBy: ['status', 'is_online', 'amount', 'region', 'region.name', 'note_count', 'sold_at', 'due_on'],
    measures: ['quantity', 'points', 'amount', 'rate', 'weight', 'sold_at', 'due_on', 'region.name', 'note_count'],
  },
});

export const salesApi = createApi({
  permissions: [allowAny],
  policies: [
    policy('Region', { scope: (context) => isStaff(context) || { is_private: false } }),
    policy('Sale', { softDelete: 'is_delete' }),
  ],
})
  .register('regions', regions)
  .register('sales', sales);

export async function openSales(provider: Provider, api = salesApi): Promise<OpenApi> {
  const database = await freshDatabase(provider, 'sales');
  const opened = await openApi(api, database.url);
  return { ...opened, close: () => opened.close().finally(database.drop) };
}

export type Tables = Partial<Record<'Region' | 'Sale' | 'Note', readonly Record<string, unknown>[]>>;

/** By plain SQL, so that values keep their spelling. Rows get their ids by their places. */
export function storeTables({ databaseUrl, service }: OpenApi, tables: Tables): Promise<void> {
  const literal = (value: unknown): string => (typeof value === 'string' ? `'${value}'` : String(value));
  const inserts = Object.entries(tables).flatMap(([table, rows]) =>
    rows.map(
      (row, index) =>
        `insert into "${table}" (id, ${Object.keys(row)}) values (${index + 1}, ${Object.values(row).map(literal)})`,
    ),
  );
  const deletes = ['Note', 'Sale', 'Region'].map((table) => `delete from "${table}"`);
  return runSql(
    databaseUrl,
    speltFor(service.runtime.database.provider, ['begin', ...deletes, ...inserts, 'commit'].join(';\n')),
  );
}

export interface Question {
  readonly staff?: boolean;
  readonly groupBy?: readonly string[];
  readonly measures?: readonly string[];
  readonly timeZone?: string;
  readonly where?: Readonly<Record<string, unknown>>;
  readonly search?: string;
  readonly having?: readonly [measure: string, lookup: string, value: unknown];
  readonly ordering?: readonly string[];
  readonly size?: number;
  readonly page?: number;
}

async function askRest(client: Client, question: Question): Promise<Outcome> {
  const { groupBy, measures, timeZone, where, search, having, ordering, size = 100, page } = question;
  const given = { group_by: groupBy, measures, time_zone: timeZone, ...where, search, ordering, page_size: size, page };
  const query = new URLSearchParams(
    Object.entries(given).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]])),
  );
  if (having) query.set(`having__${having[0]}__${having[1]}`.replace(/__exact$/, ''), String(having[2]));
  const headers = { 'X-Staff': String(question.staff) };
  const { status, body } = await client.rest('GET', `/api/sales/aggregate/?${query}`, { headers });
  return {
    status,
    body: status === 200 ? { rows: body.results, count: body.count, hasNext: body.next !== null } : body,
  };
}

async function askGraphql(client: Client, question: Question): Promise<Outcome> {
  const {
    groupBy = [],
    measures = ['count'],
    timeZone,
    where = {},
    search,
    having,
    ordering,
    size = 100,
    page = 1,
  } = question;
  const text = `query ($where: SaleWhereInput, $search: String, $having: SaleHavingInput, $ordering: [SaleGroupOrdering!], $timeZone: String) {
    page: saleAggregate(where: $where, search: $search, having: $having, ordering: $ordering, timeZone: $timeZone, first: ${size}, offset: ${size * (page - 1)}) {
      totalCount nodes { ${[...groupBy, ...measures].join(' ')} } pageInfo { hasNextPage } } }`;
  const variables = {
    where: Object.fromEntries(Object.entries(where).map(([name, equals]) => [name, { equals }])),
    search,
    having: having && { [having[0]]: { [having[1].replace('exact', 'equals')]: having[2] } },
    ordering: ordering?.map((term) => (term.startsWith('-') ? `${term.slice(1)}_desc` : `${term}_asc`)),
    timeZone,
  };
  const { data, errors } = await client.graphql(text, variables, { headers: { 'X-Staff': String(question.staff) } });
  if (errors) return { status: errors[0].extensions?.status, body: errors[0].extensions?.detail ?? errors };
  const { nodes, totalCount, pageInfo }: Parsed = data.page;
  return { status: 200, body: { rows: nodes, count: totalCount, hasNext: pageInfo.hasNextPage } };
}

export const surfaces = { REST: askRest, GraphQL: askGraphql };
