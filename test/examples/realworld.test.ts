import { readdirSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { exampleApplication } from '../support/application.js';
import { type Client, clientOf } from '../support/client.js';
import { emptyDatabase, type TestDatabase } from '../support/databases.js';
import type { ServerProcess } from '../support/process.js';
import { providers } from '../support/services.js';

const app = exampleApplication('realworld');
const TIME = expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:]{8}\.\d+Z$/);
const password = 'a long password';

beforeAll(() => app.mustDiptych('generate'));

it('type-checks, in under 220 lines with no cast or raw SQL', async () => {
  expect(await app.typeCheck()).toEqual({ code: 0, output: '' });
  const source = readdirSync(app.path('schema'))
    .map((name) => app.read(`schema/${name}`))
    .join('');
  expect(source.split('\n').length).toBeLessThan(220);
  expect(source.replace(/\/\/.*|\/\*.*\*\//g, '')).not.toMatch(/\bas\b|\bany\b|\w![.,;)]|Raw\b|\bsql\b|diptych\//);
});

// The example has no migrations for MySQL.
describe.each(providers.filter((provider) => provider !== 'mysql'))('RealWorld on %s', (provider) => {
  let database: TestDatabase;
  let server: ServerProcess;
  let client: Client;
  let [ann, bob] = ['', ''];

  async function send(request: string, token?: string, json?: object) {
    const [method, path] = request.split(' ');
    const { status, body } = await client.rest(method, `/api/${path}`, { token, json });
    return status < 300 ? (body ?? status) : { status, ...body };
  }
  const signUp = (username: string, more = {}) =>
    send('POST users', undefined, { user: { username, email: `${username}@example.com`, password, ...more } });
  const write = async (token: string, title: string, tagList?: string[]) =>
    (await send('POST articles', token, { article: { title, description: 'About', body: 'Text', tagList } })).article;
  const profile = (username: string, following = false) => ({ username, bio: null, image: null, following });

  beforeAll(async () => {
    database = await emptyDatabase(provider);
    server = await app.serve({ DATABASE_URL: database.url });
    client = clientOf(server.url);
    [ann, bob] = (await Promise.all([signUp('ann'), signUp('bob')])).map(({ user }) => user.token);
  });
  afterAll(() => server?.stop().finally(database.drop));

  it('signs up, logs in, and changes the caller', async () => {
    const user = { email: 'cy@example.com', username: 'cy', bio: null, image: null, token: expect.any(String) };
    const { user: made } = await signUp('cy');
    expect([made, await send('GET user', made.token)]).toEqual([user, { user }]);
    const changes = { bio: 'Hello', image: '', password: 'another password' };
    expect(await send('PUT user', made.token, { user: changes })).toEqual({ user: { ...user, bio: 'Hello' } });
    const logIn = (password: string) => send('POST users/login', undefined, { user: { email: user.email, password } });
    expect(await logIn(password)).toEqual({ status: 401, errors: { credentials: ['invalid'] } });
    const { token } = (await logIn(changes.password)).user;
    expect((await send('GET user', token)).user.username).toBe('cy');
  });

  it("refuses in the specification's words", async () => {
    expect(await signUp('ann', { email: 'other@example.com' })).toEqual({
      status: 409,
      errors: { username: ['has already been taken'] },
    });
    expect(await signUp('', { email: 'nope', password: 'short' })).toEqual({
      status: 422,
      errors: { username: ["can't be blank"], email: ['is invalid'], password: ['is too short'] },
    });
    for (const request of ['GET user', 'GET articles/feed', 'POST articles', 'POST profiles/ann/follow'])
      expect(await send(request)).toEqual({ status: 401, errors: { token: ['is missing'] } });
    expect(await send('GET profiles/nobody')).toEqual({ status: 404, errors: { profile: ['not found'] } });
    expect(await send('DELETE articles/none/comments/1', ann)).toEqual({
      status: 404,
      errors: { article: ['not found'] },
    });
  });

  it('writes, changes and deletes an article, as its author alone', async () => {
    const article = await write(ann, 'Train your dragon!', ['training', 'dragons']);
    expect(article).toEqual({
      slug: expect.stringMatching(/^train-your-dragon-\w{8}$/),
      title: 'Train your dragon!',
      description: 'About',
      body: 'Text',
      tagList: ['dragons', 'training'],
      createdAt: TIME,
      updatedAt: TIME,
      favorited: false,
      favoritesCount: 0,
      author: profile('ann'),
    });
    const path = `articles/${article.slug}`;
    expect((await send('GET tags')).tags).toEqual(expect.arrayContaining(['dragons', 'training']));
    const changed = await send(`PUT ${path}`, ann, { article: { body: 'More' } });
    expect(changed).toEqual({ article: { ...article, body: 'More', updatedAt: TIME } });
    for (const method of ['PUT', 'DELETE'])
      expect(await send(`${method} ${path}`, bob, { article: { body: 'Mine' } })).toEqual({
        status: 403,
        errors: { article: ['forbidden'] },
      });
    const { slug } = (await send(`PUT ${path}`, ann, { article: { title: 'Feed it' } })).article;
    await send(`POST articles/${slug}/comments`, bob, { comment: { body: 'Nice' } });
    expect([slug.slice(0, 8), await send(`DELETE articles/${slug}`, ann)]).toEqual(['feed-it-', 204]);
    expect((await send('GET tags')).tags).not.toContain('dragons');
  });

  it('follows, favourites, filters and pages, on both surfaces', async () => {
    const dee = (await signUp('dee')).user.token;
    const [first, second] = [await write(dee, 'First', ['one']), await write(dee, 'Second', ['one', 'two'])];
    expect(await send('GET articles/feed', bob)).toEqual({ articles: [], articlesCount: 0 });
    expect(await send('POST profiles/dee/follow', bob)).toEqual({ profile: profile('dee', true) });
    const liked = { ...first, favorited: true, favoritesCount: 1, author: profile('dee', true) };
    expect(await send(`POST articles/${first.slug}/favorite`, bob)).toEqual({ article: liked });
    const { body: _body, ...listed } = liked;
    expect(await send('GET articles/feed?limit=1&offset=1', bob)).toEqual({ articles: [listed], articlesCount: 2 });
    const slugs = async (query: string) => (await send(`GET articles?${query}`)).articles.map(({ slug }) => slug);
    expect(await Promise.all(['author=dee', 'tag=two', 'favorited=bob', 'author=nobody'].map(slugs))).toEqual([
      [second.slug, first.slug],
      [second.slug],
      [first.slug],
      [],
    ]);
    const feed = '{ user { username } articleFeed { nodes { tagList favorited author { following } } } }';
    expect((await client.graphql(feed, {}, { token: bob })).data).toEqual({
      user: { username: 'bob' },
      articleFeed: {
        nodes: [
          { tagList: ['one', 'two'], favorited: false, author: { following: true } },
          { tagList: ['one'], favorited: true, author: { following: true } },
        ],
      },
    });
    expect((await client.graphql('{ profile(username: "dee") { email } }')).errors[0].message).toMatch(/"email"/);
    expect((await send(`DELETE articles/${first.slug}/favorite`, bob)).article.favoritesCount).toBe(0);
    expect(await send('DELETE profiles/dee/follow', bob)).toEqual({ profile: profile('dee') });
  });

  it('keeps comments under their article', async () => {
    const path = `articles/${(await write(ann, 'Discuss')).slug}/comments`;
    const { comment } = await send(`POST ${path}`, ann, { comment: { body: 'First' } });
    expect(comment).toEqual({
      id: comment.id,
      createdAt: TIME,
      updatedAt: TIME,
      body: 'First',
      author: profile('ann'),
    });
    expect(await send(`GET ${path}`)).toEqual({ comments: [comment] });
    expect(await send(`DELETE ${path}/${comment.id}`, bob)).toEqual({
      status: 403,
      errors: { comment: ['forbidden'] },
    });
    expect(await send(`DELETE ${path}/${comment.id}`, ann)).toBe(204);
    expect(await send(`DELETE ${path}/${comment.id}`, ann)).toEqual({
      status: 404,
      errors: { comment: ['not found'] },
    });
    expect((await send('GET comments')).status).toBe(404);
  });
});
