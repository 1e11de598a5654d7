import { allowAny, define } from 'diptych';
import { onTestFinished } from 'vitest';
import { models } from '../fixtures/workshop/generated/models.js';
import { emptyDatabase, freshDatabase, querySql, runSql } from './databases.js';
import { openApi } from './open-api.js';

export const { serializer, policy, createApi } = define(models, { user: 'Person' });

/** `Authorization: Token 3` is person 3. */
const byId = {
  challenge: 'Token',
  async authenticate({ headers }, { find }) {
    const user = headers.authorization && (await find('Person', { id: Number(headers.authorization.split(' ')[1]) }));
    return user ? { user } : null;
  },
};

export function workshop(viewSets, options = {}) {
  const api = createApi({ authenticators: [byId], permissions: [allowAny], ...options });
  for (const [name, viewSet] of Object.entries(viewSets)) api.register(name, viewSet);
  return api;
}

async function withoutForeignKeys(provider, database) {
  const drops = {
    postgresql:
      "select format('alter table %s drop constraint %I;', conrelid::regclass, conname) as sql from pg_constraint where contype = 'f'",
    mysql: `select concat('alter table ', table_name, ' drop foreign key ', constraint_name, ';') as "sql"
      from information_schema.referential_constraints where constraint_schema = database()`,
  }[provider];
  if (drops) {
    await runSql(database.url, (await querySql(database.url, drops)).map(({ sql }) => sql).join(''));
    return database;
  }
  const parts = await querySql(
    database.url,
    "select sql from sqlite_master where sql is not null and name not like 'sqlite%'",
  );
  const bare = await emptyDatabase(provider);
  await runSql(
    bare.url,
    parts.map(({ sql }) => `${sql.replace(/,\s*CONSTRAINT "[^"]+" FOREIGN KEY[^,\n]*/g, '')};`).join(''),
  );
  await database.drop();
  return bare;
}

/** Serves the viewsets until the test ends, over teams 1 and 2, people 1 (staff) to 3, and skills 1 to 3. */
export async function openWorkshop(provider, viewSets, { foreignKeys = true, ...options } = {}) {
  const whole = await freshDatabase(provider, 'workshop');
  const database = foreignKeys ? whole : await withoutForeignKeys(provider, whole);
  const app = await openApi(workshop(viewSets, options), database.url);
  onTestFinished(() => app.close().finally(database.drop));
  await app.db.team.createMany({
    data: [
      { slug: 'red', name: 'Red' },
      { slug: 'blue', name: 'Blue' },
    ],
  });
  await app.db.person.create({ data: { name: 'Ann', is_staff: true, team_id: 1, salary: '300' } });
  await app.db.person.create({ data: { name: 'Bob', team_id: 1, mentor_id: 1, salary: '200' } });
  await app.db.person.create({ data: { name: 'Cy', salary: '100' } });
  for (const name of ['sql', 'css', 'spying']) await app.db.skill.create({ data: { name, secret: name === 'spying' } });
  const send = (method) => (path, json, as) => app.rest(method, `/api/${path}`, { json, token: as && String(as) });
  const get = async (path, as) => (await send('GET')(path, undefined, as)).body;
  return { ...app, get, post: send('POST'), put: send('PUT'), patch: send('PATCH'), remove: send('DELETE') };
}
