import { allowAny, define, field, mixins, modelViewSet } from 'diptych';
import type { Provider } from '../../../src/models/metadata.js';
import type { ServerOptions } from '../../../src/server/settings.js';
import { models } from '../../fixtures/stockroom/generated/models.js';
import type { Client } from '../../support/client.js';
import { freshDatabase } from '../../support/databases.js';
import { openApi } from '../../support/open-api.js';

export const { serializer, policy, createApi } = define(models);

/** A test may set it, to watch or to break the reading of a row. */
export const hooks: { onRead?: (name: string) => unknown; isRevoked?: boolean } = {};

const exact = { trim: false, allowBlank: true };
const label = serializer('Label', { fields: { text: exact, colour: exact } });
const manual = serializer('Manual', { fields: ['pages'] });
const part = serializer('Part', { fields: { id: true, name: exact } });
const shelf = serializer('Shelf', { fields: ['id', 'name'] });

export const itemSerializer = serializer('Item', {
  fields: {
    id: true,
    name: { trim: false },
    remark: exact,
    secret: { ...exact, canRead: ({ user }) => user !== null },
    note: exact,
    count: true,
    big: { canWrite: ({ user }) => user !== null },
    price: true,
    weight: true,
    is_sold: true,
    grade: { choices: { a: 'Very good', b: 'Fair' } },
    made_on: true,
    seen_at: true,
    opens: true,
    settings: true,
    bytes: true,
    photo: field.file(),
    shelf: field.nested(() => shelf, { write: 'ids' }),
    tags: { required: false },
    label: field.nested(() => label, { write: 'nested', onRemove: 'delete' }),
    manual: field.nested(() => manual, { write: 'nested', onRemove: 'delete' }),
    parts: field.nested(() => part, { write: 'nested', onRemove: 'delete', required: false }),
    shout: field.computed(field.text(), {
      needs: { name: true },
      get: async ({ name }) => {
        await hooks.onRead?.(name);
        return name.toUpperCase();
      },
    }),
  },
});

/** Any token is the keeper, who alone sees hidden items and secrets. Shelves 1 and 2 and tags 1 to 3 exist. */
export async function openStockroom(provider: Provider, settings: ServerOptions = {}) {
  const api = createApi({
    authenticators: [{ authenticate: ({ headers }) => (headers.authorization ? { user: { id: 1 } } : null) }],
    permissions: [allowAny, { hasPermission: () => !hooks.isRevoked }],
    policies: [
      policy('Shelf', { scope: true }),
      policy('Item', { scope: ({ user }) => user !== null || { hidden: false } }),
    ],
  });
  const listed = {
    filters: { is_sold: true },
    search: ['name'],
    ordering: ['id', 'name', 'count', 'relevance'],
  } as const;
  api.register('items', modelViewSet(itemSerializer, { ...listed, mixins: [mixins.export, mixins.import] }));
  api.register('shelves', modelViewSet(shelf, { mixins: [mixins.bulk] }));
  const database = await freshDatabase(provider, 'stockroom');
  const app = await openApi(api, database.url, settings);
  await app.db.shelf.createMany({ data: [{ name: 'top' }, { name: 'low' }] });
  await app.db.tag.createMany({ data: [{ name: 'x' }, { name: 'y' }, { name: 'z' }] });
  return { ...app, close: () => app.close().finally(database.drop) };
}

export type Stockroom = Awaited<ReturnType<typeof openStockroom>>;

export const sendCsv = (client: Client, method: string, path: string, file: string | Buffer, token?: string) =>
  client.rest(method, `/api/${path}`, {
    token,
    body: new Uint8Array(Buffer.from(file)),
    headers: { 'Content-Type': 'text/csv' },
  });
