import { readdirSync, rmSync } from 'node:fs';
import { expect, it } from 'vitest';
import { applyMigrations } from '../../src/models/migrations/apply.js';
import { readMigrations } from '../../src/models/migrations/history.js';
import { Application, linkedApplication } from '../support/application.js';
import { emptyDatabase, querySql, runSql } from '../support/databases.js';
import { providers } from '../support/services.js';

const models = 'prisma/schema.prisma';

it('refuses without a trace, and deploys what was accepted and no more', async () => {
  // With PostgreSQL at hand, the developer and production use different databases.
  const [development, production] = [await emptyDatabase('sqlite'), await emptyDatabase(providers.at(-1) ?? 'sqlite')];
  const app = linkedApplication();
  const migrate = (...flags: string[]) => app.diptych(['migrate', ...flags], { DATABASE_URL: development.url });
  const deploy = (...flags: string[]) =>
    app.diptych(['migrate', '--deploy', ...flags], { DATABASE_URL: production.url });
  const files = (): unknown => [
    readdirSync(app.path('prisma/migrations'), { recursive: true }).sort(),
    app.read(models),
  ];
  app.write(
    models,
    'datasource db {\n provider = "postgresql"\n}\nmodel Note {\n id Int @id\n a String\n b String\n old String?\n spare Int?\n}\n',
  );
  expect((await migrate()).code).toBe(0);
  await applyMigrations(production.url, readMigrations(app.path(`prisma/migrations/${providers.at(-1)}`)));
  await runSql(development.url, `insert into "Note" values (1, '01', '2', 'x', 1)`);
  await runSql(production.url, `insert into "Note" values (1, '01', '02', 'y', 1)`);

  app.edit(models, /a String.*Int\?/s, 'a Int\n b Int\n fresh String?');
  const before = files();
  const refusal = await migrate('--add', 'idempotency');
  expect(refusal.code).toBe(1);
  expect(refusal.output).toMatch(
    /drop Note\.old \(1 row\).*change values of Note\.a \(1 row\).*--rename Note\.old=fresh/s,
  );
  expect(files()).toEqual(before);
  expect((await migrate('--rename', 'Note.old=fresh', '--accept-data-loss')).code).toBe(0);

  expect(await deploy()).toEqual({
    code: 1,
    output: expect.stringMatching(/as it\n {2}would change values of Note\.b \(1 row\)\nCorrect/),
  });
  expect((await deploy('--accept-data-loss')).code).toBe(0);
  expect(await querySql(production.url, 'select * from "Note"')).toEqual([{ id: 1, a: 1, b: 2, fresh: 'y' }]);

  app.edit(models, ' fresh String?', '');
  expect((await migrate('--draft')).code).toBe(0);
  expect((await migrate()).output).toMatch(/was not applied, as it\n {2}would drop Note\.fresh/);
  expect((await migrate('--accept-data-loss')).code).toBe(0);
  await applyMigrations(production.url, readMigrations(app.path(`prisma/migrations/${providers.at(-1)}`)));
  expect(await querySql(production.url, 'select * from "Note"')).toEqual([{ id: 1, a: 1, b: 2 }]);
});

it('checks every migration but those that version 0.1 could have written', () => {
  const app = new Application();
  const folders = {
    1: [],
    2: ['schema.snapshot'],
    3: [],
    4: ['schema.snapshot', 'review.json'],
    5: ['schema.snapshot'],
  };
  for (const [name, more] of Object.entries(folders))
    for (const file of ['migration.sql', ...more]) app.write(`${name}/${file}`, '{}');
  const checked = (): boolean[] => readMigrations(app.folder).map(({ review }) => review !== undefined);
  expect(checked()).toEqual([false, false, true, true, true]);
  app.write('4/review.json', '{ "accepted": "all" }');
  expect(checked).toThrow(/review\.json is not valid/);
  rmSync(app.path('4'), { recursive: true });
  expect(checked()).toEqual([false, false, false, false]);
});
