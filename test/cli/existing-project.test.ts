import { readdirSync, statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, it, onTestFinished } from 'vitest';
// The built files, since they start another of them as a program.
import { projectDatabaseUrl } from '../../dist/cli/project/database-url.js';
import { findPrismaProject, type PrismaProject } from '../../dist/cli/project/prisma-project.js';
import { declareModels } from '../../src/cli/init/guest-declarations.js';
import { describeModels } from '../../src/models/generator/describe.js';
import { Application, askGraphql, getJson, linkedApplication } from '../support/application.js';
import { querySql, runSql } from '../support/databases.js';

type Files = Record<string, string>;

const models = `model Garden {
  id       Int      @id @default(autoincrement())
  name     String
  openedAt DateTime
  apiToken String?
  plants   Plant[]
}

model Plant {
  id       Int    @id @default(autoincrement())
  gardenId Int
  garden   Garden @relation(fields: [gardenId], references: [id])

  @@index([gardenId])
}
`;
const schemaWith = (setting = ''): string => `datasource db {\n  provider = "sqlite"\n  ${setting}\n}\n\n${models}`;
// Prisma 6 stores a time as milliseconds.
const tables = `create table Garden (id integer primary key, name text not null, openedAt datetime not null, apiToken text);
  create table Plant (id integer primary key, gardenId integer not null);
  insert into Garden values (1, 'Walled', 1709283600000, 'hush'); insert into Plant values (7, 1);`;
const script = "import { writeFileSync } from 'node:fs';\nwriteFileSync('seeded', '');\n";

function project(files: Files, app = linkedApplication()): Application {
  for (const [name, text] of Object.entries(files)) app.write(name, text);
  return app;
}

function filesIn(app: Application, folder = '.'): Files {
  const names = readdirSync(app.path(folder)).filter((name) => name !== 'node_modules');
  const entries = names.flatMap((name) => {
    const path = `${folder}/${name}`;
    return statSync(app.path(path)).isDirectory() ? Object.entries(filesIn(app, path)) : [[path, app.read(path)]];
  });
  return Object.fromEntries(entries);
}

async function expectRefusal(app: Application, args: string[], message: string): Promise<void> {
  const before = filesIn(app);
  expect(await app.diptych(args)).toEqual({ code: 1, output: expect.stringContaining(message) });
  expect(filesIn(app)).toEqual(before);
}

describe('a CommonJS package of a monorepo, whose Prisma 6 schema is in another package', () => {
  it("is served with the project's own code, and nothing of the project changes", async () => {
    const root = project({
      'package.json': '{ "workspaces": ["apps/*", "packages/*"] }',
      'packages/db/package.json': '{ "prisma": { "schema": "models", "seed": "tsx models/seed.ts" } }',
      'packages/db/.env': 'FILE=garden.db\nGARDEN_URL="file:./$' + '{FILE}"\n',
      'packages/db/models/main.prisma': `generator client {
          provider        = "prisma-client-js"
          previewFeatures = ["driverAdapters", "metrics"]
        }
        datasource db {
          provider     = "sqlite"
          url          = env("GARDEN_URL")
          relationMode = "prisma"
        }`,
      'packages/db/models/more/garden.prisma': models,
      'packages/db/models/migrations/1_sheds/migration.sql': 'create table Shed (id integer);',
      'apps/api/package.json': '{\r\n\t"scripts": { "preinstall": "touch installed" }\r\n}\r\n',
      'apps/api/tsconfig.json': '{ "compilerOptions": { "module": "commonjs", "paths": { "@/*": ["./src/*"] } } }',
      'apps/api/prisma/seed.ts': script,
      'apps/api/schema/theirs.ts': '',
      'apps/api/src/closed.ts': `import { ApiError } from 'diptych';
        export default (): never => { throw new ApiError(418, 'closed', 'Closed.'); };`,
    });
    const url = `file:${root.path('packages/db/models/garden.db')}`;
    await runSql(url, tables);
    const before = filesIn(root);
    const app = new Application(root.path('apps/api'));

    await expectRefusal(app, ['init', '--no-install'], 'schema is taken');
    expect(await app.mustDiptych('init', '--declarations', 'src/api')).toMatch(
      /Garden.apiToken: it looks like a secret.*tsconfig.json includes src\/api.*Next: install packages/s,
    );
    const added = `import closed from '@/closed';\nimport { functionView } from 'diptych';
      api.route('closed', functionView(['GET'], closed));\n$&`;
    app.edit('src/api/index.ts', 'export default', added);
    const server = await app.serve();
    onTestFinished(async () => void (await server.stop()));

    const garden = { id: 1, name: 'Walled', openedAt: '2024-03-01T09:00:00.000Z' };
    expect(await getJson(server, '/api/gardens/1/')).toEqual(garden);
    expect(await askGraphql(server, '{ plant(id: 7) { garden { id name openedAt } } }')).toEqual({
      data: { plant: { garden } },
    });
    expect((await fetch(`${server.url}/api/closed/`)).status).toBe(418);
    await server.stop();
    await expectRefusal(app, ['migrate'], 'npx prisma migrate dev');
    await expectRefusal(app, ['pull'], 'npx prisma db pull');
    await expectRefusal(app, ['init'], 'init has run here');

    // ts-node, Jest and Next.js would not find them.
    expect(Object.values(filesIn(app, 'src/api')).join('\n')).not.toMatch(/(from |import\()['"]\..*\.js['"]/);

    const theirs = (files: Files) =>
      Object.entries(files).filter(([path]) => !/src\/api\/|api\/package.json|garden\.db/.test(path));
    expect(theirs(filesIn(root))).toEqual(theirs(before));
    expect(await querySql(url, 'select name from sqlite_master')).toEqual([{ name: 'Garden' }, { name: 'Plant' }]);
    expect(app.read('package.json')).toMatch(/\r\n\t"scripts"/);
    expect(JSON.parse(app.read('package.json'))).toEqual({
      scripts: { preinstall: 'touch installed' },
      dependencies: { diptych: expect.any(String) },
      diptych: { declarations: 'src/api', schema: '../../packages/db' },
    });
  });
});

describe('what is refused, with nothing written', () => {
  const six = schemaWith('url = "file:dev.db"');
  it.each<[string, Files, string[], string]>([
    ['the starter beside a schema', { 'db/main.prisma': six }, ['init', '--starter'], 'has a Prisma schema, db/main'],
    ['several schemas', { 'a/a.prisma': six, 'b/b.prisma': six }, ['init'], 'a/a.prisma, b/b.prisma'],
    ['adding models, which it shows', { 'schema.prisma': six }, ['migrate', '--add', 'logins'], 'model Token {'],
    ['another database', { 'schema.prisma': six.replace('sqlite', 'mongodb') }, ['init'], 'not "mongodb"'],
    ['a config that fails', { 'prisma.config.ts': "throw new Error('No URL');" }, ['init'], 'it failed: No URL'],
    [
      'a fault in one file of a folder',
      { 'prisma/schema/a.prisma': six, 'prisma/schema/b.prisma': '\nmodel Shed {\n  id Nothing @id\n}\n' },
      ['init'],
      'prisma/schema/b.prisma:3',
    ],
    [
      "generating over the project's client",
      { 'prisma/schema.prisma': six, 'prisma/generated/models.ts': 'export {};' },
      ['generate'],
      'holds files that Diptych did not write',
    ],
    [
      "migrating where the project's own migrations are in a folder for each database",
      {
        'prisma/schema.prisma': six,
        'prisma/migrations/sqlite/1_sheds/migration.sql': 'create table Shed (id integer);',
      },
      ['migrate', '--deploy'],
      'npx prisma migrate deploy',
    ],
  ])('%s', (_name, files, args, message) => expectRefusal(project(files), args, message));
});

describe('the declarations', () => {
  const declare = (text: string) => declareModels(describeModels(schemaWith() + text));

  it('keep apart the paths and queries of models with like names', () => {
    const names = ['Team', 'Teams', 'Media', 'MediaList', 'Doc', 'audit_log', 'AuditLog'];
    const { resources, files } = declare(names.map((name) => `model ${name} {\n id Int @id\n}\n`).join(''));
    expect(resources.slice(2).join(' ')).toBe('teamItems teams mediaItems mediaLists docItems auditLogs auditLog2');
    expect(files['auditLog2.ts']).toContain("singular: 'auditLog2'");
  });

  it.each([
    ['id String @id\n expiresAt DateTime', { subject: 'Session', reason: 'its key looks like a secret' }],
    ['id String @id\n csrfToken String', { subject: 'Session', reason: 'its key looks like a secret' }],
    ['id String @id\n sessionToken String', { subject: 'Session.sessionToken', reason: 'it looks like a secret' }],
  ])("leave out what a session's cookie holds, given %j", (columns, omission) => {
    expect(declare(`model Session {\n ${columns}\n}\n`).omissions.slice(1)).toEqual([omission]);
  });

  it('take a session of another name for a login only if it expires', () => {
    const { omissions } = declare(
      'model ChatSession {\n id String @id\n}\nmodel ShopSession {\n id String @id\n expires DateTime\n}\n',
    );
    expect(omissions.slice(1).map(({ subject }) => subject)).toEqual(['ShopSession']);
  });

  it('leave out a reset link that is known by its id, and every column that points at a secret', () => {
    const { omissions } = declare(`model ResetPasswordRequest {\n id String @id\n mail Mail?\n}
      model Mail {
        id Int @id
        about String @unique
        request ResetPasswordRequest @relation(fields: [about], references: [id])
        clicks Click[]
      }
      model Click {\n id Int @id\n of String\n mail Mail @relation(fields: [of], references: [about])\n}\n`);
    expect(omissions.slice(1).map(({ subject }) => subject)).toEqual([
      'ResetPasswordRequest',
      'Mail.about',
      'Click.of',
    ]);
  });

  it('are not camelCase where most columns are not', () => {
    const { files } = declare('model seed_tray {\n a_a Int @id\n b_b Int\n c_c Int\n d_d Int\n}\n');
    expect(files['index.ts']).toContain("register('seed_trays'");
    expect(files['index.ts']).not.toContain('camelCase');
  });
});

describe('the schema and the database', () => {
  function locate(files: Files): { app: Application; found: PrismaProject } {
    const app = project(files, new Application());
    return { app, found: findPrismaProject(app.folder) as PrismaProject };
  }

  it.each([
    [
      'prisma.config.ts',
      "export default { schema: __dirname + '/db/a.prisma', datasource: { url: process.env.URL } };",
    ],
    [
      '.config/prisma.mts',
      `import { defineConfig } from 'prisma/config';
      export default defineConfig({ schema: '../db/a.prisma', datasource: { url: await 'file:../a.db' } });`,
    ],
  ])('are those of %s', (name, config) => {
    const { app, found } = locate({
      [name]: config,
      '.env': 'URL=file:a.db',
      'db/a.prisma': schemaWith(),
      'prisma/schema.prisma': '',
    });
    expect(pathToFileURL(found.schemaPath)).toEqual(pathToFileURL(app.path('db/a.prisma')));
    expect(projectDatabaseUrl(found)).toBe(pathToFileURL(app.path('a.db')).href);
  });

  it("take the direct URL in place of a proxy's, and createApi's before that", () => {
    const { found } = locate({
      'prisma/schema.prisma': schemaWith('url = env("DATABASE_URL")\n directUrl = env("OWN_URL")'),
      'prisma/.env': 'DATABASE_URL=prisma://proxy.example\nOWN_URL=postgresql://db.example/garden',
    });
    expect(projectDatabaseUrl(found)).toBe('postgresql://db.example/garden');
    expect(projectDatabaseUrl(found, 'file:other.db')).toBe('file:other.db');
  });

  it('find a certificate beside the schema', () => {
    const { app, found } = locate({
      'prisma/schema.prisma': schemaWith('url = "mysql://db.example/garden?sslcert=certs/ca.pem&connection_limit=5"'),
      'prisma/certs/ca.pem': '',
    });
    const { searchParams } = new URL(projectDatabaseUrl(found));
    expect(Object.fromEntries(searchParams)).toEqual({
      sslcert: app.path('prisma/certs/ca.pem'),
      connection_limit: '5',
    });
  });

  it('name the variable that is missing', () => {
    const { found } = locate({ 'schema.prisma': schemaWith('url = env("GARDEN_URL")') });
    expect(() => projectDatabaseUrl(found)).toThrow('Set GARDEN_URL');
  });
});
