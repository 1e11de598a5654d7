import { cpSync, readdirSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { Application, getJson, linkedApplication } from '../support/application.js';
import { emptyDatabase, runSql } from '../support/databases.js';
import { startProcess } from '../support/process.js';
import { hasMysql } from '../support/services.js';

it.skipIf(!hasMysql)(
  'adds MySQL to an application that asks for it, and builds a server for it',
  { timeout: 180_000 },
  async () => {
    const [{ url }, production] = [await emptyDatabase('mysql'), await emptyDatabase('mysql')];
    const app = linkedApplication();
    const models = 'prisma/schema.prisma';
    const folders = (): string[] => readdirSync(app.path('prisma/migrations')).sort();
    app.write('package.json', '{ "type": "module" }');
    app.write(models, 'datasource db {\n provider = "postgresql"\n}\nmodel Note {\n id Int @id\n stars String\n}\n');
    app.write(
      'schema/index.ts',
      `import { allowAny, define, modelViewSet } from 'diptych';
    import { models } from '../prisma/generated/models.js';
    const { serializer, createApi } = define(models);
    export default createApi({ permissions: [allowAny] }).register('notes', modelViewSet(serializer('Note', { fields: 'all' })));`,
    );
    expect((await app.diptych(['migrate'], { DATABASE_URL: url })).code).toBe(0);
    expect(folders()).toEqual(['mysql', 'postgresql', 'sqlite']);

    // From now on it follows the models, whichever database is at hand.
    await runSql(url, `insert into "Note" values (1, '05')`);
    app.edit(models, 'stars String', 'stars Int');
    await app.mustDiptych('migrate');
    expect(await app.diptych(['migrate', '--deploy'], { DATABASE_URL: url })).toEqual({
      code: 1,
      output: expect.stringContaining('would change values of Note.stars (1 row)'),
    });

    await app.mustDiptych('build');
    const released = new Application();
    cpSync(app.path('build'), released.path('build'), { recursive: true });
    const server = await startProcess(process.execPath, ['build/server.mjs'], released.folder, {
      DATABASE_URL: production.url,
    });
    onTestFinished(async () => void (await server.stop()));
    await runSql(production.url, 'insert into "Note" values (1, 5)');
    expect(await getJson(server, '/api/notes/1/')).toEqual({ id: 1, stars: 5 });
  },
);
