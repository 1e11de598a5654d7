import { allowAny, cursorPagination, define, field, modelViewSet, sql } from 'diptych';
import { onTestFinished } from 'vitest';
import type { ServerOptions } from '../../src/server/settings.js';
import { models } from '../fixtures/station/generated/models.js';
import type { Client } from '../support/client.js';
import { freshDatabase, runSql } from '../support/databases.js';
import { openApi } from '../support/open-api.js';

const { serializer, createApi } = define(models);

const notes = serializer('Note', {
  fields: {
    id: true,
    title: true,
    rank: true,
    seen: true,
    data: true,
    raw: true,
    tags: { required: false },
    // Its table is unqualified, as applications write them.
    total: field.sql(field.integer(), () => sql`select count(*) from "Note"`),
  },
});
const shapeFields = ['id', 'length', 'period', 'days', 'network', 'device', 'place', 'area', 'pauses'] as const;

const api = createApi({ permissions: [allowAny], pagination: cursorPagination() })
  .register(
    'notes',
    modelViewSet(notes, {
      search: ['title'],
      filters: {
        title: ['exact', 'contains', 'istartswith'],
        rank: true,
        data: ['isnull'],
        raw: ['isnull'],
        tags: ['isnull'],
      },
    }),
  )
  .register('readings', modelViewSet(serializer('Reading', { fields: 'all' }), { filters: 'all', ordering: 'all' }))
  .register(
    'shapes',
    modelViewSet(serializer('Shape', { fields: shapeFields }), { filters: 'all', ordering: 'all', search: ['length'] }),
  )
  .register('masts', modelViewSet(serializer('Mast', { fields: ['id'] })))
  .register('outlines', modelViewSet(serializer('Shape', { name: 'Outline', exclude: ['place'] })));

/** Serves the fixture until the test ends. */
export async function openStation(url: string, settings?: ServerOptions) {
  const app = await openApi(api, url, settings);
  onTestFinished(() => app.close());
  return app;
}

/** The URL of the fixture's empty tables, in a database that gives each session these settings. */
export async function stationDatabase(settings: readonly string[] = []): Promise<string> {
  const { url, drop } = await freshDatabase('postgresql', 'station');
  onTestFinished(drop);
  const name = new URL(url).pathname.slice(1);
  await runSql(url, settings.map((setting) => `alter database ${name} set ${setting};`).join(''));
  return url;
}

/** Settings that change how values are printed and parsed. */
export const oddSettings = [
  `timezone = 'America/St_Johns'`,
  `datestyle = 'SQL, DMY'`,
  `intervalstyle = 'sql_standard'`,
  'extra_float_digits = -3',
  `bytea_output = 'escape'`,
  'standard_conforming_strings = off',
  `default_transaction_isolation = 'serializable'`,
  `search_path = 'nowhere'`,
];

/** The ids that following `next` gives. */
export async function walk(client: Client, path: string): Promise<number[]> {
  const ids: number[] = [];
  for (let next: string | null = path; next && ids.length < 30; ) {
    const { status, body, text } = await client.rest('GET', next);
    if (status !== 200) throw new Error(`${next} gave ${status}: ${text}`);
    ids.push(...body.results.map(({ id }: { id: number }) => id));
    next = body.next;
  }
  return ids;
}
