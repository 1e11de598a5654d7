import { allowAny, define, field, mixins, modelViewSet, PermissionDenied } from 'diptych';
import { testClient } from 'diptych/testing';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { createApi, serializer } from '../../schema/base.js';
import { models as keyModels } from '../fixtures/keys/generated/models.js';
import { models as ledgerModels } from '../fixtures/ledger/generated/models.js';
import { type Bookstore, openBookstore } from '../support/bookstore.js';
import { freshDatabase } from '../support/databases.js';
import { type OpenApi, openApi } from '../support/open-api.js';
import { providers } from '../support/services.js';
import { ask, read, refusal, subscribe, yogasExecutor } from './client.js';
import { shopWith } from './shop.js';

const idOf = (type: string, key: unknown): string => Buffer.from(`${type}:${key}`).toString('base64url');
const [emma, ann, bob, penguin] = [idOf('Book', 1), idOf('Author', 1), idOf('Author', 2), idOf('Publisher', 1)];

describe.each(providers)('the option relay, on %s', (provider) => {
  let store: Bookstore;
  let app: OpenApi;
  let token: string;

  async function openAlso(api: Parameters<typeof openApi>[0]): Promise<OpenApi> {
    const opened = await openApi(api, store.databaseUrl);
    onTestFinished(opened.close);
    return opened as OpenApi;
  }

  beforeAll(async () => {
    store = await openBookstore(provider);
    token = store.adminToken;
    const post = (path: string, json: unknown) => store.rest('POST', `/api/${path}`, { token, json });
    await post('publishers/', { name: 'Penguin' });
    await post('authors/bulk/', [{ name: 'Ann' }, { name: 'Bob' }]);
    await post('books/', { name: 'Emma', price: '5', publisher: 1, authors: [1, 2] });
    await post('accounts/', { name: 'Savings' });
    app = await openApi(shopWith({ graphql: { relay: true } }), store.databaseUrl);
  });
  afterAll(() => app.close().finally(store.close));

  it('is off unless asked for', async () => {
    expect(await read(store, '{ book(id: 1) { id } __type(name: "Node") { name } }')).toEqual({
      book: { id: 1 },
      __type: null,
    });
  });

  it('gives each row an id that node finds in one statement, and leaves REST alone', async () => {
    expect(await read(app, '{ books { nodes { id databaseId publisher { id } } } }')).toEqual({
      books: { nodes: [{ id: emma, databaseId: 1, publisher: { id: penguin } }] },
    });
    const query = `query ($id: ID!) { node(id: $id) { __typename id ... on Book { name authors { id } } ... on Author { age } } }`;
    const book = { __typename: 'Book', id: emma, name: 'Emma', authors: [{ id: ann }, { id: bob }] };
    for (const each of [app, await openAlso(shopWith({ graphql: { relay: true, yogaPlugins: [yogasExecutor] } }))]) {
      expect(await read(each, query, { variables: { id: emma } })).toEqual({ node: book });
      expect(await read(each, query, { variables: { id: ann } })).toEqual({
        node: { __typename: 'Author', id: ann, age: null },
      });
    }
    expect(await app.statements(() => read(app, query, { variables: { id: ann } }))).toHaveLength(1);
    expect((await app.rest('GET', '/api/books/1/?fields=id')).body).toEqual({ id: 1 });
  });

  it('finds nothing by what is no id of a row', async () => {
    const ids = ['', '1', '%%', idOf('Book', 99), idOf('Book', 'x'), idOf('Book', '1e99'), idOf('Token', 1)];
    for (const id of [...ids, idOf('constructor', 1), idOf('Book', '\0')])
      expect(await read(app, 'query ($id: ID!) { node(id: $id) { id } }', { variables: { id } })).toEqual({
        node: null,
      });
  });

  it("holds node to the permissions, the policy and the viewset's scope", async () => {
    const account = `{ node(id: "${idOf('Account', 1)}") { ... on Account { name } } }`;
    const admin = `{ node(id: "${idOf('User', 1)}") { ... on User { username } } }`;
    const other = await store.addUser('other');
    expect(await read(app, account, { token })).toEqual({ node: { name: 'Savings' } });
    expect(await read(app, admin, { token })).toEqual({ node: { username: 'admin' } });
    for (const query of [account, admin]) {
      expect(await refusal(app, query)).toMatchObject({ status: 401 });
      expect(await read(app, query, other)).toEqual({ node: null });
    }
  });

  it("runs the wrapper or the replacement of the type's query, which gets the key", async () => {
    const seen: unknown[] = [];
    const guarded = await openAlso(
      shopWith({
        graphql: {
          relay: true,
          extend({ wrap, replace }) {
            wrap('Query.book', ({ args }) => {
              seen.push(args.id);
              throw new PermissionDenied();
            });
            replace('Query.author', ({ args, context }) => context.db.author.findUnique({ where: { id: args.id } }));
          },
        },
      }),
    );
    expect(await refusal(guarded, `{ node(id: "${emma}") { id } }`)).toMatchObject({ status: 403 });
    expect(await refusal(guarded, `{ book(id: "${emma}") { id } }`)).toMatchObject({ status: 403 });
    expect(seen).toEqual([1, 1]);
    expect(await read(guarded, `{ node(id: "${bob}") { ... on Author { id name } } }`)).toEqual({
      node: { id: bob, name: 'Bob' },
    });
  });

  it('takes global ids, and plain keys, in lookups and filters', async () => {
    const data = await read(
      app,
      `{
        global: book(id: "${emma}") { name }
        plain: book(id: 1) { name }
        mistaken: book(id: "${ann}") { name }
        books(where: { OR: [{ id: { in: ["${emma}", 7] } }], publisher: { equals: "${penguin}" } }) { totalCount }
        author(id: "${bob}") { books(where: { authors: { equals: "${ann}" } }) { id } }
      }`,
    );
    expect(data).toEqual({
      global: { name: 'Emma' },
      plain: { name: 'Emma' },
      mistaken: null,
      books: { totalCount: 1 },
      author: { books: [{ id: emma }] },
    });
  });

  it('takes them in writes, and gives them for deletes and events', async () => {
    const events = await subscribe(app, 'subscription { bookChanged { action id node { id } } }');
    onTestFinished(events.close);
    const create = 'mutation ($input: BookCreateInput!) { createBook(input: $input) { id authors { id } } }';
    const input = { name: 'Sanditon', price: '1', publisher: penguin, authors: [bob] };
    const { id, authors } = (await read(app, create, { token, variables: { input } })).createBook;
    expect(authors).toEqual([{ id: bob }]);
    expect((await events.next()).data.bookChanged).toEqual({ action: 'created', id, node: { id } });

    const mistaken = await ask(app, create, { token, variables: { input: { ...input, publisher: ann } } });
    expect(mistaken.errors[0].extensions.detail).toEqual({ publisher: [expect.any(String)] });

    const changes = `mutation {
      updateBooks(inputs: [{ id: "${id}", authors: ["${ann}"] }]) { authors { id } }
      deleteBook(id: "${id}")
      restoreBook(id: "${id}") { id }
      deleteBooks(ids: ["${id}"])
    }`;
    expect(await read(app, changes, { token })).toEqual({
      updateBooks: [{ authors: [{ id: ann }] }],
      deleteBook: id,
      restoreBook: { id },
      deleteBooks: [id],
    });
  });

  it('puts the lookup in the id, so that node opens no way round it', async () => {
    const bySlug = modelViewSet(serializer('Publisher', { fields: ['id', 'name'], unique: [{ fields: ['name'] }] }), {
      lookup: 'name',
    });
    const listed = modelViewSet(serializer('Author', { fields: ['id'] }), {
      actions: { retrieve: { operation: false } },
    });
    const keyless = modelViewSet(serializer('Book', { fields: ['name'] }));
    const api = createApi({ permissions: [allowAny], graphql: { relay: true } });
    const other = await openAlso(
      api.register('publishers', bySlug).register('authors', listed).register('books', keyless),
    );
    const id = idOf('Publisher', 'Penguin');
    const data = await read(
      other,
      `{
        bySlug: node(id: "${id}") { id }
        byKey: node(id: "${penguin}") { id }
        authors(first: 1) { nodes { id } }
        author: node(id: "${ann}") { id }
        book: node(id: "${emma}") { id }
        __type(name: "Node") { possibleTypes { name } }
      }`,
    );
    expect(data).toEqual({
      bySlug: { id },
      byKey: null,
      authors: { nodes: [{ id: ann }] },
      author: null,
      book: null,
      __type: { possibleTypes: [{ name: 'Publisher' }] },
    });
  });

  it('makes one id of a key of several parts', async () => {
    const declare = define(ledgerModels);
    const rooms = modelViewSet(declare.serializer('Room', { fields: ['site', 'id'] }), { mixins: [mixins.bulk] });
    const api = declare.createApi({ permissions: [allowAny], graphql: { relay: true } }).register('rooms', rooms);
    const database = await freshDatabase(provider, 'ledger');
    const ledger = await openApi(api, database.url);
    onTestFinished(() => ledger.close().finally(database.drop));
    const { id } = (await read(ledger, 'mutation { createRoom(input: { site: 3, id: 4 }) { id } }')).createRoom;
    const query = `{ node(id: "${id}") { ... on Room { site databaseId } } short: node(id: "${idOf('Room', '[3]')}") { id } }`;
    expect(await read(ledger, query)).toEqual({ node: { site: 3, databaseId: 4 }, short: null });
    expect(await read(ledger, `mutation { deleteRooms(ids: ["${id}"]) }`)).toEqual({ deleteRooms: [id] });
  });

  it('finds a row by a key of each type, and names a nested one by its id', async () => {
    const keys = {
      Folder: '00000001-aaaa-4aaa-8aaa-aaaaaaaaaaaa',
      Sheet: '9007199254740993',
      Cell: '0.10',
      Moment: '2030-01-01T00:00:00.123Z',
      Day: '1969-12-31',
      Level: 'low',
    };
    const declare = define(keyModels);
    const api = declare.createApi({ permissions: [allowAny], graphql: { relay: true } });
    const sheet = declare.serializer('Sheet', { fields: ['id', 'name'] });
    const folder = declare.serializer('Folder', {
      fields: { id: true, sheets: field.nested(() => sheet, { write: 'nested' }) },
    });
    for (const model of Object.keys(keys)) {
      const declared = { Sheet: sheet, Folder: folder }[model] ?? declare.serializer(model, { fields: ['id'] });
      api.register(model, modelViewSet(declared, { mixins: [mixins.bulk] }));
    }
    const database = await freshDatabase(provider, 'keys');
    const keyed = await openApi(api, database.url);
    onTestFinished(() => keyed.close().finally(database.drop));
    for (const [model, key] of Object.entries(keys)) {
      await keyed.rest('POST', `/api/${model}/`, { json: { id: key, sheets: [] } });
      const id = idOf(model, key);
      expect(await read(keyed, `{ node(id: "${id}") { id ... on ${model} { databaseId } } }`)).toEqual({
        node: { id, databaseId: key },
      });
    }
    const update = (id: string, name: string) =>
      read(
        keyed,
        `mutation { updateFolder(id: "${idOf('Folder', keys.Folder)}", input: { sheets: [{ id: "${id}", name: "${name}" }] }) { sheets { id name } } }`,
      );
    await update('5', 'new');
    const id = idOf('Sheet', 5);
    expect(await update(id, 'changed')).toEqual({ updateFolder: { sheets: [{ id, name: 'changed' }] } });
  });
});

it('refuses the option where a viewset has the query node', async () => {
  const database = await freshDatabase('sqlite');
  const nodes = modelViewSet(serializer('Author', { fields: ['id'] }), {
    actions: { retrieve: { operation: 'node' } },
  });
  const api = createApi({ graphql: { relay: true } }).register('authors', nodes);
  await expect(openApi(api, database.url)).rejects.toThrow('needs the query "node"');
});

it("lets the test client hold REST's ids against databaseId", async () => {
  const client = await testClient(shopWith({ graphql: { relay: true } }));
  onTestFinished(() => client.close());
  await client.service.db.book.create({
    data: { name: 'Emma', price: '5', publisher: { create: { name: 'Penguin' } } },
  });
  const book = { id: 1, publisher: { id: 1 } };
  expect((await client.ask('books', { fields: 'id,publisher.id' })).data).toEqual([book]);
  expect((await client.ask('books', { id: 1, fields: 'id,publisher.id' })).data).toEqual(book);
});
