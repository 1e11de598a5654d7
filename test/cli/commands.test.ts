import { cpSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { commands } from '../../src/cli/commands/index.js';
import { Application, getJson, linkedApplication } from '../support/application.js';
import { emptyDatabase, querySql, runSql } from '../support/databases.js';
import { commandPath } from '../support/process.js';
import { hasPostgres, providers } from '../support/services.js';

const starter = linkedApplication();
beforeAll(() => starter.mustDiptych('init', '--no-install').then(() => undefined));

function newApplication(): Application {
  const app = new Application();
  cpSync(starter.folder, app.folder, { recursive: true, verbatimSymlinks: true });
  return app;
}

function failure(message: RegExp): unknown {
  return { code: 1, output: expect.stringMatching(new RegExp(`^(?!.*\\n +at ).*${message.source}`, 's')) };
}

describe('the command line', () => {
  it.each(Object.keys(commands))('explains %s', async (name) => {
    const output = expect.stringContaining(`Usage: diptych ${name}`);
    expect(await new Application().diptych([name, '--help'])).toEqual({ code: 0, output });
  });

  it.each<[string, Record<string, string>, RegExp]>([
    ['frobnicate', {}, /no command "frobnicate"/],
    ['serve --wach', {}, /Unknown option '--wach'/],
    ['serve', { PORT: 'eighty' }, /PORT must be/],
    ['migrate', { DATABASE_URL: 'oracle://ann:hunter2@localhost/shop' }, /DATABASE_URL must be(?!.*hunter2)/],
    ['init', {}, /overwrites no file/],
  ])('refuses `%s` with %o in plain words', async (line, env, message) => {
    expect(await starter.diptych(line.split(' '), env)).toEqual(failure(message));
    expect(existsSync(starter.path('data'))).toBe(false);
  });

  it('says nothing when its reader leaves early', async () => {
    const piped = await starter.run('bash', [
      '-o',
      'pipefail',
      '-c',
      '"$0" "$1" routes | true',
      process.execPath,
      commandPath,
    ]);
    expect(piped).toEqual({ code: 0, output: '' });
  });

  it('lists routes and operations', async () => {
    const routes = await starter.mustDiptych('routes');
    expect(routes).toMatch(/^GET POST +\/api\/notes\/ +note-list$/m);
    expect(routes).toMatch(/^mutation +\/graphql +createNote$/m);
  });
});

describe('init', () => {
  async function expectRefusal(url: string, message: RegExp): Promise<void> {
    const app = new Application();
    app.write('package.json', '{ "description": "Not a database." }');
    expect(await app.diptych(['init', '--database', url])).toEqual(failure(message));
    expect(readdirSync(app.folder)).toEqual(['package.json']);
  }

  it.each([
    ['music.db', /must look like file:/],
    ['file:missing.db', /no database file at/],
    ['file:package.json', /Cannot open .* as a SQLite database/],
  ])('writes nothing when given %s', expectRefusal);

  it.skipIf(!hasPostgres)('writes nothing when PostgreSQL has no such database, or no tables', async () => {
    const { url } = await emptyDatabase('postgresql');
    await expectRefusal(`${url}_missing`, /Cannot connect to PostgreSQL: .*does not exist/);
    await expectRefusal(url, /no table or view/);
  });

  it('keeps what a project has', async () => {
    const app = linkedApplication();
    await runSql(`file:${app.path('my #1.db')}`, 'create table thing (id integer primary key)');
    app.write('package.json', '{ "scripts": { "start": "node index.js" } }');
    app.write('index.js', 'module.exports = 1;');
    app.write('.gitignore', 'coverage');
    app.write('.env', Buffer.from('\uFEFFMOUNT_PATH=/shop\r\n', 'utf16le'));
    expect(await app.mustDiptych('init', '--no-install', '--database', 'file:my #1.db')).toContain('npx diptych serve');

    expect(JSON.parse(app.read('package.json'))).toMatchObject({ scripts: { start: 'node index.js' } });
    expect(app.read('package.json')).not.toContain('"module"');
    expect(app.read('.gitignore')).toMatch(/^coverage\n.*^\.env$/ms);
    const server = await app.serve();
    onTestFinished(async () => void (await server.stop()));
    expect(await getJson(server, '/shop/api/things/')).toMatchObject({ count: 0 });
  });
});

describe.each(providers)('on %s', (provider) => {
  it('migrates and seeds once when two instances start together', async () => {
    const env = { DATABASE_URL: (await emptyDatabase(provider)).url };
    const servers = await Promise.all([starter.serve(env), starter.serve(env)]);
    expect(await Promise.all(servers.map((server) => server.stop()))).toEqual([0, 0]);
    const output = servers.map((server) => server.output()).join('');
    expect([output.match(/Applying/g)?.length, output.match(/Made the user/g)?.length]).toEqual([1, 1]);
  });
});

describe('migrate', () => {
  it('writes a migration for each database, keeps the rows, and drops nothing unasked', async () => {
    const app = newApplication();
    const url = `file:${app.path('data/app.db')}`;
    const count = (): number[] =>
      ['sqlite', 'postgresql'].map((name) => readdirSync(app.path(`prisma/migrations/${name}`)).length);
    expect(await app.mustDiptych('migrate')).toContain('no new migration');
    await runSql(url, `insert into "Note" (title) values ('kept')`);

    app.edit('prisma/schema.prisma', /^ {2}body .*$/m, '  stars Int @default(3)');
    expect(await app.diptych(['migrate'])).toEqual(failure(/would drop Note\.body/));
    expect(count()).toEqual([2, 2]);
    app.edit('schema/notes.ts', /'body'/g, "'stars'");
    await app.mustDiptych('migrate', '--accept-data-loss', '--name', 'Add stars');
    expect(count()).toEqual([3, 3]);
    expect(await querySql(url, 'select title, stars from "Note"')).toEqual([{ title: 'kept', stars: 3 }]);
  });
});

describe('schema and check', () => {
  it('finds stale files, and the changes that would break a client on each surface', async () => {
    const app = newApplication();
    await app.mustDiptych('schema');
    cpSync(app.path('schema'), app.path('old'), { recursive: true });
    expect(await app.mustDiptych('check', '--against', 'old')).toContain('no change would break');

    app.edit('schema/notes.ts', ", 'created'", '');
    rmSync(app.path('prisma/migrations/postgresql'), { recursive: true });
    const { code, output } = await app.diptych(['check', '--against', 'old']);
    expect(code).toBe(1);
    expect(output).toMatch(/schema\.graphql is stale.*openapi\.json is stale.*postgresql is behind/s);
    expect(output).toContain('Note.created was removed');
    expect(output).toContain('GET /api/notes/{id}/: response.created was removed');
  });
});

describe('serve --watch', () => {
  it('outlives a broken edit, and serves the next one', async () => {
    const app = newApplication();
    const watcher = await app.serve({}, '--watch');
    onTestFinished(async () => void (await watcher.stop()));
    const patience = { timeout: 50_000 };

    app.edit('schema/notes.ts', "'created'", "'creatd'");
    await expect.poll(() => watcher.output(), patience).toMatch(/creatd.*Waiting for a change/s);
    app.edit('schema/index.ts', "register('notes'", "register('memos'");
    app.edit('schema/notes.ts', "'creatd'", "'created'");
    const urls = (): string[] => watcher.output().match(/(?<=REST +)http\S+/g) ?? [];
    await expect.poll(urls, patience).toHaveLength(2);
    expect((await fetch(`${urls()[1]}memos/`)).status).toBe(200);

    // The process that was waiting has read the old file.
    app.write('.env', 'MOUNT_PATH=/moved\n');
    await expect.poll(urls, patience).toHaveLength(3);
    expect(urls()[2]).toContain('/moved/');
  });
});
