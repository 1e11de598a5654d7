import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { Application, askGraphql, getJson, linkedApplication } from '../support/application.js';
import { emptyDatabase, runSql } from '../support/databases.js';
import { connectAgent } from '../support/mcp.js';
import { type Environment, type ServerProcess, startProcess } from '../support/process.js';
import { providers } from '../support/services.js';

const datasource = (provider: string, url = ''): string => `datasource db {\n  provider = "${provider}"\n  ${url}\n}\n`;
const note = 'model Note {\n  id Int @id\n  title String\n}\n';

/** The folder alone, where no package is found but its own. */
function release(app: Application): Application {
  const released = new Application();
  cpSync(app.path('build'), released.path('build'), { recursive: true });
  return released;
}

async function start({ folder }: Application, env: Environment): Promise<ServerProcess> {
  const server = await startProcess(process.execPath, ['build/server.mjs'], folder, env);
  onTestFinished(async () => void (await server.stop()));
  return server;
}

function addPackage(app: Application, folder: string, dependencies: object, code: string): void {
  app.write(`node_modules/${folder}/package.json`, JSON.stringify({ dependencies }));
  app.write(`node_modules/${folder}/index.js`, code);
}

describe("an application of Diptych's own", () => {
  const app = linkedApplication();
  beforeAll(async () => {
    app.write('package.json', '{ "type": "module" }');
    app.write('prisma/schema.prisma', datasource('postgresql') + note);
    app.write(
      'prisma/seed.ts',
      "export default ({ db }) => db.note.upsert({ where: { id: 1 }, create: { id: 1, title: 'Seeded' }, update: {} });",
    );
    app.write(
      'schema/index.ts',
      `import { allowAny, define, functionView, modelViewSet } from 'diptych';
      import words from 'words';
      import { models } from '../prisma/generated/models.js';
      const { serializer, createApi } = define(models);
      const setting = process.env.GREETING;
      export default createApi({ permissions: [allowAny], mcp: true })
        .register('notes', modelViewSet(serializer('Note', { fields: 'all' })))
        .route('words', functionView(['GET'], () => [setting, ...words]));`,
    );
    // It reads a file of its own, and needs two versions of one package.
    const readsFile = "require('node:fs').readFileSync(__dirname + '/word.txt', 'utf8')";
    addPackage(app, 'words', { a: '2', b: '1' }, `module.exports = [${readsFile}, require('a'), require('b')];`);
    app.write('node_modules/words/word.txt', 'file');
    addPackage(app, 'words/node_modules/a', {}, "module.exports = 'a2';");
    addPackage(app, 'a', { b: '1' }, "module.exports = 'a1';");
    addPackage(app, 'b', { a: '1' }, "module.exports = require('a');");
    await app.mustDiptych('migrate', '--name', 'init');
    await app.mustDiptych('build', '--external', 'words');
  });

  it.each(providers.filter((provider) => provider !== 'mysql'))(
    'migrates, seeds and serves on %s from its folder alone',
    async (provider) => {
      const released = release(app);
      released.write('.env', 'GREETING=hello');
      const server = await start(released, { DATABASE_URL: (await emptyDatabase(provider)).url });
      expect(await getJson(server, '/api/notes/1/')).toEqual({ id: 1, title: 'Seeded' });
      expect(await askGraphql(server, 'mutation { createNote(input: { id: 2, title: "New" }) { id } }')).toEqual({
        data: { createNote: { id: 2 } },
      });
      expect(await getJson(server, '/api/words')).toEqual(['hello', 'file', 'a2', 'a1']);
      const { call } = await connectAgent(`${server.url}/mcp`);
      expect(await call('read', { resource: 'notes', id: 2 })).toEqual({ id: 2, title: 'New' });
      expect(await server.stop()).toBe(0);
    },
  );

  it("holds no TypeScript loader, none of Prisma's tools, and no driver of a database that it does not use", () => {
    const code = readdirSync(app.path('build/chunks')).map((name) => readFileSync(app.path(`build/chunks/${name}`)));
    const bundled = new Set(code.join('').match(/(?<=^\/\/ .*node_modules\/)(@[\w-]+\/)?[\w-]+(?!.*node_modules)/gm));
    expect(bundled).toContain('@prisma/client');
    expect(
      [...bundled].filter((name) => /^(tsx|esbuild|prisma)$|-wasm$|generator-ts|internals|mariadb/.test(name)),
    ).toEqual([]);
  });

  it('replaces its own files, and keeps the data beside them', async () => {
    for (const name of ['chunks/old.mjs', 'data/app.db']) app.write(`build/${name}`, '');
    await app.mustDiptych('build', '--external', 'words');
    expect(['chunks/old.mjs', 'data/app.db'].map((name) => existsSync(app.path(`build/${name}`)))).toEqual([
      false,
      true,
    ]);
  });

  it.each([
    [['--out', 'schema'], 'Name another folder with --out'],
    [['--out', '.'], 'Name another folder with --out'],
    [['--out', 'package.json'], 'Name another folder with --out'],
    [['--external', 'absent'], '"absent" is none'],
    [['--external', '../schema'], '"../schema" is none'],
  ])('refuses %j', async (flags, message) => {
    expect(await app.diptych(['build', ...flags])).toEqual({ code: 1, output: expect.stringContaining(message) });
  });
});

it("builds in a project with a Prisma of its own, and runs none of that project's scripts", async () => {
  const app = linkedApplication();
  app.write('prisma/schema.prisma', datasource('sqlite', 'url = env("DATABASE_URL")') + note);
  app.write('prisma/seed.ts', "throw new Error('seeded');\nexport default () => {};");
  await app.mustDiptych('init', '--no-install');
  await app.mustDiptych('build');
  const released = release(app);
  await expect(start(released, {})).rejects.toThrow('set DATABASE_URL');
  const { url } = await emptyDatabase('sqlite');
  await runSql(url, "create table Note (id integer primary key, title text); insert into Note values (1, 'Theirs')");
  expect(await getJson(await start(released, { DATABASE_URL: url }), '/api/notes/1/')).toEqual({
    id: 1,
    title: 'Theirs',
  });
});
