import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { type Bookstore, openBookstore } from '../support/bookstore.js';
import { providers } from '../support/services.js';
import { type AskOptions, ask, read, refusal, subscribe, viaRest } from './client.js';
import { stock } from './stock.js';

describe.each(providers)('writes and events on %s', (provider) => {
  let app: Bookstore;
  let admin: AskOptions;
  beforeAll(async () => {
    app = await openBookstore(provider);
    admin = { token: app.adminToken };
    await stock(app.db);
  });
  afterAll(() => app.close());

  const book = (name: string, price = '"1.00"'): string =>
    `{ name: "${name}", price: ${price}, publisher: 1, authors: [1, 2] }`;

  async function create(name: string): Promise<number> {
    return (await read(app, `mutation { it: createBook(input: ${book(name)}) { id } }`, admin)).it.id;
  }

  it('creates, changes, discounts, deletes and restores', async () => {
    const id = await create('水浒传');
    const steps = `mutation ($id: Int!) {
      updateBook(id: $id, input: { price: 9.5 }) { name price in_stock byline }
      discountBook(id: $id, input: { percent: 10 }) { price publisher { name } }
      deleteBook(id: $id)
      restoreBook(id: $id) { price }
    }`;
    expect(await read(app, steps, { ...admin, variables: { id } })).toEqual({
      updateBook: { name: '水浒传', price: '9.50', in_stock: true, byline: 'Ann, Bob' },
      discountBook: { price: '8.55', publisher: { name: 'North' } },
      deleteBook: id,
      restoreBook: { price: '8.55' },
    });
  });

  it("rejects bad values with REST's body", async () => {
    const input = { name: 'x', price: 'cheap', published_on: '2023-02-30', publisher: 99, authors: [] };
    const { status, detail } = await viaRest(app, 'POST', '/api/books/', input, app.adminToken);
    const query = 'mutation ($input: BookCreateInput!) { createBook(input: $input) { id } }';
    expect(Object.keys(detail as object)).toHaveLength(5);
    expect(await ask(app, query, { ...admin, variables: { input } })).toMatchObject({
      data: { createBook: null },
      errors: [
        {
          message: 'name: name is too short',
          path: ['createBook'],
          extensions: { status, code: 'invalid', detail, codes: { name: ['minLength'] } },
        },
      ],
    });
  });

  it('keeps the digits of a literal number', async () => {
    const query = `mutation { createBook(input: ${book('Digits', '1.0000000000000000001')}) { id } }`;
    expect(await refusal(app, query, admin)).toMatchObject({ status: 400, detail: { price: [expect.any(String)] } });
  });

  it('leaves a missing required input to GraphQL', async () => {
    const query = 'mutation { createBook(input: { name: "Alone" }) { id } }';
    expect(await refusal(app, query, admin)).toEqual({ code: 'GRAPHQL_VALIDATION_FAILED' });
  });

  it("speaks the caller's language", async () => {
    const failure = await refusal(app, 'mutation { deleteBook(id: 1) }', { headers: { 'accept-language': 'zh-CN' } });
    expect(failure).toMatchObject({ status: 401, detail: { detail: '请先登录。' } });
  });

  it('signs up and logs in', async () => {
    const login = 'username: "new", password: "long enough"';
    const { createUser, createToken } = await read(
      app,
      `mutation {
      createUser(input: { ${login}, re_password: "long enough", email: "new@example.com" }) { id email is_staff }
      createToken(input: { ${login} }) { token }
    }`,
    );
    expect(createUser).toMatchObject({ email: 'new@example.com', is_staff: false });
    expect(await read(app, '{ users { nodes { id email is_staff } } }', createToken)).toEqual({
      users: { nodes: [createUser] },
    });
  });

  it("gives REST's statuses", async () => {
    expect(await refusal(app, 'mutation { deleteBook(id: 1) }', await app.addUser('eve'))).toMatchObject({
      status: 403,
    });
    expect(await refusal(app, 'mutation { deleteBook(id: 4) }', admin)).toMatchObject({ status: 404 });
    expect(await refusal(app, 'mutation { deletePublisher(id: 1) }', admin)).toMatchObject({ status: 409 });
    const login = 'mutation { createToken(input: { username: "eve", password: "wrong" }) { token } }';
    expect(await refusal(app, login)).toMatchObject({
      status: 400,
      detail: { non_field_errors: [expect.any(String)] },
    });
  });

  it('takes an omitted variable as absent, and null as null', async () => {
    const query =
      'mutation ($age: Int, $name: String) { updateAuthor(id: 1, input: { age: $age, name: $name }) { age } }';
    expect(await read(app, query, admin)).toEqual({ updateAuthor: { age: 30 } });
    expect(await read(app, query, { ...admin, variables: { age: null } })).toEqual({ updateAuthor: { age: null } });
    expect(await refusal(app, query, { ...admin, variables: { name: null } })).toMatchObject({ status: 400 });
  });

  it('writes a nested row, and reports its errors at their path', async () => {
    const change = (id: number, detail: string): string =>
      `mutation { it: updateAuthor(id: ${id}, input: { detail: ${detail} }) { detail { address telephone } } }`;
    expect(await read(app, change(1, '{ address: "Oak" }'), admin)).toEqual({
      it: { detail: { address: 'Oak', telephone: '555' } },
    });
    expect(await refusal(app, change(2, '{ address: "Oak" }'), admin)).toMatchObject({
      detail: { detail: { telephone: [expect.any(String)] } },
    });
    expect(await read(app, change(1, 'null'), admin)).toEqual({ it: { detail: null } });
  });

  it('writes in bulk, all or nothing', async () => {
    const createBoth = (price: string): string =>
      `mutation { rows: createBooks(inputs: [${book('One')}, ${book('Two', price)}]) { id } }`;
    expect((await refusal(app, createBoth('"-1"'), admin))?.detail).toEqual([{}, { price: [expect.any(String)] }]);
    const ids = (await read(app, createBoth('"2"'), admin)).rows.map(({ id }: { id: number }) => id);
    const query = `mutation { updateBooks(inputs: [{ id: ${ids[1]}, price: "3" }]) { name price } deleteBooks(ids: [${ids}]) }`;
    expect(await read(app, query, admin)).toEqual({ updateBooks: [{ name: 'Two', price: '3.00' }], deleteBooks: ids });
  });

  it('writes only while ifMatch is the tag of the row', async () => {
    const { book: before } = await read(app, '{ book(id: 2) { _etag } }');
    const query =
      'mutation ($tag: String, $p: Decimal) { updateBook(id: 2, ifMatch: $tag, input: { price: $p }) { _etag } }';
    const first = await read(app, query, { ...admin, variables: { tag: before._etag, p: 6 } });
    expect(await refusal(app, query, { ...admin, variables: { tag: before._etag, p: 7 } })).toMatchObject({
      status: 412,
    });
    expect((await fetch(`${app.url}/api/books/2/`)).headers.get('etag')).toBe(first.updateBook._etag);
  });

  it('repeats the first response of each mutation under an Idempotency-Key', async () => {
    const options = { ...admin, headers: { 'idempotency-key': 'once' } };
    const twice = (name: string, fields = 'id'): string =>
      `mutation { a: createPublisher(input: { name: "${name}" }) { ${fields} } b: createPublisher(input: { name: "${name}" }) { ${fields} } }`;
    const first = await read(app, twice('Twin'), options);
    expect(first.a).not.toEqual(first.b);
    expect(await read(app, twice('Twin'), options)).toEqual(first);
    expect(await refusal(app, twice('Other'), options)).toMatchObject({ status: 422 });
    expect(await refusal(app, twice('Twin', 'name'), options)).toMatchObject({ status: 422 });
    expect(await app.db.publisher.count({ where: { name: 'Twin' } })).toBe(2);
  });

  it('writes nothing when the selection is refused', async () => {
    const query =
      'mutation { createPublisher(input: { name: "Never" }) { books(where: { price: { gte: "x" } }) { id } } }';
    expect(await refusal(app, query, admin)).toMatchObject({ status: 400 });
    expect(await app.db.publisher.count({ where: { name: 'Never' } })).toBe(0);
  });

  it('streams committed changes', async () => {
    const events = await subscribe(
      app,
      'subscription { bookChanged { action id node { name } same: node { published_year } } }',
    );
    await ask(app, `mutation { createBook(input: ${book('Red')}) { id } }`, admin);
    const id = await create('Live');
    const next = async (): Promise<unknown> => (await events.next())?.data.bookChanged;
    expect(await next()).toEqual({ action: 'created', id, node: { name: 'Live' }, same: { published_year: null } });
    await read(app, `mutation { updateBook(id: ${id}, input: { published_on: "2001-01-01" }) { id } }`, admin);
    expect(await next()).toMatchObject({ action: 'updated', same: { published_year: 2001 } });
    await read(app, `mutation { deleteBook(id: ${id}) }`, admin);
    expect(await next()).toEqual({ action: 'deleted', id, node: null, same: null });
    await read(app, `mutation { restoreBook(id: ${id}) { id } }`, admin);
    expect(await next()).toMatchObject({ action: 'restored', node: { name: 'Live' } });
    events.close();
  });

  it('streams only what the subscriber may see', async () => {
    const query = 'subscription { accountChanged { node { name } } }';
    expect((await (await subscribe(app, query)).next())?.errors?.[0]?.extensions).toMatchObject({ status: 401 });
    const fox = await app.addUser('fox');
    const events = await subscribe(app, query, fox);
    await read(app, 'mutation { createAccount(input: { name: "Theirs" }) { id } }', admin);
    await read(app, 'mutation { createAccount(input: { name: "Mine" }) { id } }', fox);
    expect(await events.next()).toEqual({ data: { accountChanged: { node: { name: 'Mine' } } } });
    events.close();
  });
});
