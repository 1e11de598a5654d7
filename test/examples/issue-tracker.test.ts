import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { exampleApplication } from '../support/application.js';
import { type Client, clientOf } from '../support/client.js';
import { emptyDatabase, type TestDatabase } from '../support/databases.js';
import { codeBlocks } from '../support/markdown.js';
import type { ServerProcess } from '../support/process.js';
import { providers, temporaryFolder } from '../support/services.js';
import { actionsOf } from '../support/surfaces.js';

const app = exampleApplication('issue-tracker');

beforeAll(() => app.mustDiptych('generate'));

it('type-checks against the built package', async () => {
  expect(await app.typeCheck()).toEqual({ code: 0, output: '' });
});

it('is quoted word for word in the multi-tenancy guide', () => {
  const source = ['base', 'policies', 'serializers', 'index'].map((name) => app.read(`schema/${name}.ts`)).join('');
  const quoted = codeBlocks('docs/multi-tenancy.md').filter(({ language }) => language === 'ts');
  expect(quoted.length).toBeGreaterThan(3);
  for (const { code } of quoted) expect(source).toContain(code.trim());
});

// The example has no migrations for MySQL.
describe.each(providers.filter((provider) => provider !== 'mysql'))('the issue tracker on %s', (provider) => {
  let database: TestDatabase;
  let server: ServerProcess;
  let client: Client;
  /** The tokens of users 1 to 4. */
  let [owner, member, guest, outsider] = ['', '', '', ''];

  beforeAll(async () => {
    database = await emptyDatabase(provider);
    server = await app.serve({ DATABASE_URL: database.url, MEDIA_ROOT: temporaryFolder(), THROTTLE: 'off' });
    client = clientOf(server.url);
    const tokens: string[] = [];
    for (const username of ['owner', 'member', 'guest', 'outsider']) {
      const json = { username, password: 'a long password' };
      const { body } = await client.rest('POST', '/api/users/', {
        json: { ...json, email: `${username}@example.com` },
      });
      expect(body).toEqual({ id: tokens.length + 1, username, email: `${username}@example.com` });
      tokens.push((await client.rest('POST', '/api/auth/token/', { json })).body.token);
    }
    [owner = '', member = '', guest = '', outsider = ''] = tokens;
  });
  afterAll(() => server?.stop().finally(database.drop));

  let count = 0;
  /** A new organisation with a project, a label and an issue. `others` are the roles of users 2 and 3. */
  async function found(surface: string, token: string, founder: number, others: string[] = []) {
    const slug = `tenant-${++count}`;
    const headers = { 'X-Organisation': slug };
    const make = async (path: string, json: object, as = token, named = true) => {
      const { status, body, text } = await client.rest('POST', `/api/${path}/`, {
        token: as,
        json,
        headers: named ? headers : {},
      });
      expect(status, text).toBe(201);
      return body;
    };
    const roles = [{ user: founder, role: 'owner' }, ...others.map((role, index) => ({ user: index + 2, role }))];
    const { id, memberships } = await make('organisations', { slug, memberships: roles }, token, false);
    const project = (await make('projects', { name: 'Website', budget: 500 })).id;
    const label = (await make('labels', { name: 'bug' })).id;
    const issue = (await make('issues', { project, title: 'First' })).id;
    const seats = memberships.map((membership) => membership.id);
    return { id, headers, seats, project, label, issue, make, ...actionsOf(client, surface, headers) };
  }

  describe.each(['REST', 'GraphQL'])('by %s', (surface) => {
    const acme = () => found(surface, owner, 1, ['member', 'guest']);
    // GraphQL's enums are names, and not strings.
    const role = (name: string) => (surface === 'REST' ? name : { enum: name });

    it('keeps organisations apart, even for a user who is in both', async () => {
      const [a, b, foreign] = [await acme(), await acme(), await found(surface, outsider, 4)];
      expect(await a.read(guest, 'issue', 'id')).toEqual([{ id: a.issue }]);
      expect(await a.read(owner, ['issue', b.issue], 'id')).toBeNull();
      expect(await a.read(outsider, 'issue', 'id')).toBe(403);
      expect(await actionsOf(client, surface).read(owner, 'issue', 'id')).toEqual([]);
      expect(await actionsOf(client, surface).write(owner, 'create', 'project', { name: 'Lost' })).toBe(400);
      expect(await a.write(owner, 'create', 'project', { name: 'Website' })).toBe(400);
      for (const { project, label } of [b, foreign]) {
        expect(await a.write(owner, 'update', ['issue', a.issue], { project })).toBe(400);
        expect(await a.write(owner, 'update', ['issue', a.issue], { labels: [label] })).toBe(400);
      }
      expect(await foreign.write(outsider, 'create', 'membership', { organisation: a.id, user: 4 })).toBe(400);
      expect(await foreign.write(outsider, 'create', 'organisation', { slug: 'nobodys', memberships: [] })).toBe(403);
    });

    it('lets members open issues, the author or an owner change them, and only owners delete them', async () => {
      const { write, make, project, issue, label } = await acme();
      const own = (await make('issues', { project, title: 'Mine' }, member)).id;
      expect(await write(guest, 'create', 'issue', { project, title: 'No' })).toBe(403);
      expect(await write(member, 'update', ['issue', issue], { closed: true })).toBe(403);
      expect(await write(member, 'update', ['issue', own], { closed: true, labels: [label] })).toBe(200);
      expect(await write(member, 'update', ['label', label], { name: 'feature' })).toBe(403);
      expect(await write(owner, 'update', ['issue', own], { closed: false })).toBe(200);
      expect(await write(member, 'delete', ['issue', own])).toBe(403);
      expect(await write(owner, 'delete', ['issue', own])).toBe(200);
    });

    it('hides budgets, addresses and internal comments', async () => {
      const { read, write, project, issue } = await acme();
      expect(await write(member, 'create', 'comment', { issue, body: 'Between us', internal: true })).toBe(200);
      expect(await write(guest, 'create', 'comment', { issue, body: 'Me too', internal: true })).toBe(403);
      expect(await write(guest, 'create', 'comment', { issue, body: 'Me too' })).toBe(200);
      expect(await write(member, 'update', ['project', project], { budget: 1 })).toBe(403);
      const sees = async (token: string) => ({
        ...(await read(token, ['project', project], 'budget')),
        ...(await read(token, ['issue', issue], 'comment_count')),
        ...(await read(token, ['user', 2], 'email')),
      });
      expect(await sees(member)).toEqual({ budget: 500, comment_count: 2, email: 'member@example.com' });
      expect(await sees(guest)).toEqual({ budget: null, comment_count: 1, email: null });
    });

    it('lets nobody promote themselves, and anyone leave but the last owner', async () => {
      const { write, read, id, seats } = await acme();
      expect(await write(guest, 'update', ['membership', seats[2]], { role: role('owner') })).toBe(403);
      expect(await write(guest, 'delete', ['membership', seats[2]])).toBe(200);
      expect(await read(guest, 'issue', 'id')).toBe(403);
      expect(await write(owner, 'delete', ['membership', seats[0]])).toBe(409);
      expect(await write(owner, 'update', ['membership', seats[0]], { role: role('guest') })).toBe(409);
      expect(
        await write(owner, 'update', ['organisation', id], { memberships: [{ id: seats[0], role: role('guest') }] }),
      ).toBe(409);
      expect(await write(owner, 'update', ['membership', seats[1]], { role: role('owner') })).toBe(200);
      expect(await write(owner, 'delete', ['membership', seats[0]])).toBe(200);
      expect(await write(member, 'delete', ['organisation', id])).toBe(200);
    });

    it('logs each change for the owners, cascades included, and no refused one', async () => {
      const { write, read, project } = await acme();
      expect(await write(member, 'delete', ['project', project])).toBe(403);
      expect(await write(owner, 'delete', ['project', project])).toBe(200);
      const entries = await read(owner, 'audit', 'action,model,user_id');
      expect(entries.map(({ action, model, user_id }) => `${user_id} ${action} ${model}`)).toEqual([
        ...Array(3).fill('1 create Membership'),
        ...['1 create Project', '1 create Issue', '1 delete Issue', '1 delete Project'],
      ]);
      expect(await read(member, 'audit', 'id')).toEqual([]);
    });

    it('serves an attachment by a signed URL that only those who work there get', async () => {
      const { read, issue, headers } = await acme();
      const body = new FormData();
      body.set('attachment', new Blob(['a stack trace']), 'trace.txt');
      expect((await client.rest('PATCH', `/api/issues/${issue}/`, { token: owner, headers, body })).status).toBe(200);
      const { attachment } = await read(member, ['issue', issue], 'attachment');
      expect((await client.rest('GET', attachment)).text).toBe('a stack trace');
      expect(await read(guest, ['issue', issue], 'attachment')).toEqual({ attachment: null });
      const unsigned = (token: string) => client.rest('GET', attachment.split('?')[0], { token, headers });
      expect([(await unsigned(member)).status, (await unsigned(guest)).status]).toEqual([200, 404]);
    });
  });
});
