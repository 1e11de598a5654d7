import { allowAny, cursorPagination, define, modelViewSet } from 'diptych';
import { expect } from 'vitest';
import { fillSearchIndexes } from '../../src/models/search/migration.js';
import { models } from '../fixtures/library/generated/models.js';
import type { Client } from '../support/client.js';
import type { OpenApi } from '../support/open-api.js';

const { serializer, policy, createApi } = define(models);

/** `works` and `prefixed` search the indexed columns, and the `scanned…` ones their copies. */
export function libraryApi() {
  const policies = [
    policy('Work', { softDelete: 'is_delete', fields: { note: { canRead: () => ({ is_public: true }) } } }),
    policy('Writer', { scope: () => ({ is_public: true }) }),
  ];
  const work = serializer('Work', { fields: ['id', 'title', 'note'] });
  const list = (search) =>
    modelViewSet(work, { search, filters: { title: true }, ordering: ['id', 'relevance'], pageSize: 100 });
  const ranked = {
    search: ['title', 'writers.name', 'note'],
    defaultOrdering: ['-relevance', '-id'],
    pagination: cursorPagination(),
    pageSize: 2,
  } as const;
  return createApi({ permissions: [allowAny], policies })
    .register('works', list(['title', 'writers.name', 'shelf.label', 'note']))
    .register('scanned_works', list(['copy', 'writers.copy', 'shelf.copy', 'note']))
    .register('shelves', modelViewSet(serializer('Shelf', { fields: ['room', 'number'] }), { search: ['label'] }))
    .register('ranked_works', modelViewSet(work, ranked))
    .register('prefixed_works', list(['^title', '=writers.name']))
    .register('scanned_prefixed_works', list(['^copy', '=writers.copy']));
}

export type Library = OpenApi<Awaited<ReturnType<ReturnType<typeof libraryApi>['open']>>>;

/** Does what `migrate` does, so that on SQLite the rows are found by FTS5 and not in the queue. */
export function fillIndexes({ databaseUrl }: Pick<Library, 'databaseUrl'>): Promise<void> {
  return fillSearchIndexes(databaseUrl, models.models, (message) => expect(message).toBeUndefined());
}

export async function found(client: Client, resource: string, search: string, more = {}): Promise<number[]> {
  const { status, body, text } = await client.rest(
    'GET',
    `/api/${resource}/?${new URLSearchParams({ search, ...more })}`,
  );
  expect(status, text).toBe(200);
  expect(body.count).toBe(body.results.length);
  return body.results.map(({ id }) => id);
}

export async function replaceTitles(library: Library, titles: readonly string[]): Promise<void> {
  const { db } = library;
  await db.work.deleteMany();
  await db.work.createMany({ data: titles.map((title, id) => ({ id, title, copy: title })) });
  await fillIndexes(library);
}
