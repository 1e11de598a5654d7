import { allowAny, define, modelViewSet } from 'diptych';
import { expect } from 'vitest';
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
  const list = (search) => modelViewSet(work, { search, filters: { title: true }, pageSize: 100 });
  return createApi({ permissions: [allowAny], policies })
    .register('works', list(['title', 'writers.name', 'shelf.label', 'note']))
    .register('scanned_works', list(['copy', 'writers.copy', 'shelf.copy', 'note']))
    .register('prefixed_works', list(['^title', '=writers.name']))
    .register('scanned_prefixed_works', list(['^copy', '=writers.copy']));
}

export type Library = OpenApi<Awaited<ReturnType<ReturnType<typeof libraryApi>['open']>>>;

export async function found(client: Client, resource: string, search: string, more = {}): Promise<number[]> {
  const { status, body, text } = await client.rest(
    'GET',
    `/api/${resource}/?${new URLSearchParams({ search, ...more })}`,
  );
  expect(status, text).toBe(200);
  expect(body.count).toBe(body.results.length);
  return body.results.map(({ id }) => id);
}

export async function replaceTitles({ db }: Library, titles: readonly string[]): Promise<void> {
  await db.work.deleteMany();
  await db.work.createMany({ data: titles.map((title, id) => ({ id, title, copy: title })) });
}
