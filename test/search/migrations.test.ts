import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { define, modelViewSet } from 'diptych';
import { describe, expect, it, onTestFinished } from 'vitest';
import { refuseSearchIndexes } from '../../src/cli/guest-search.js';
import { compareDatabase } from '../../src/cli/pull/drift.js';
import { describeModels } from '../../src/models/generator/describe.js';
import { emptySchema } from '../../src/models/generator/schema-text.js';
import type { Provider } from '../../src/models/metadata.js';
import { applyMigrations } from '../../src/models/migrations/apply.js';
import { migrationScript } from '../../src/models/migrations/script.js';
import { searchIndexesOf } from '../../src/models/search/indexes.js';
import { fillSearchIndexes } from '../../src/models/search/migration.js';
import { models as libraryModels } from '../fixtures/library/generated/models.js';
import { accepting, lossesOf, Project } from '../models/migrations/support.js';
import { emptyDatabase, runSql } from '../support/databases.js';
import { administer } from '../support/postgres.js';
import { hasPostgres, providers, temporaryFolder } from '../support/services.js';

const MARK = '/// @searchIndex\n';
const notes = (mark = MARK): string => `model Note {\nid Int @id\n${mark}title String\nbody String?\n}\n`;
const schemaOf = (provider: Provider, models: string): string => emptySchema(provider) + models;

const catalogues = {
  sqlite: "select name from sqlite_master where name like '%diptych_search%'",
  postgresql: "select indexname from pg_indexes where indexname ~ 'diptych_search' and schemaname = current_schema()",
};

// MySQL has no such index, and scans.
describe.each(providers.filter((provider) => provider !== 'mysql'))(
  'migrations of a search index on %s',
  (provider) => {
    it('make it, keep it through other changes, and remove it, with no loss and no drift', async () => {
      const project = await Project.start(provider, notes(''), `insert into "Note" values (1, 'Émile', null)`);
      let rows = 1;
      async function expectIndex(table: string): Promise<void> {
        const schema = schemaOf(provider, project.models);
        const models = describeModels(schema);
        const name = searchIndexesOf(models)[0]?.name as string;
        const objects = await project.rows(catalogues[provider]);
        expect(objects.length > 0 && objects.every((each) => each.includes(name))).toBe(true);
        const { differences } = await compareDatabase(project.url, {
          snapshot: schema,
          models: schema,
          isIntrospected: false,
        });
        expect(differences).toEqual([]);
        if (provider !== 'sqlite') return;
        expect(objects).toEqual(
          expect.arrayContaining(['insert', 'update', 'delete'].map((event) => `${name}_${event}`)),
        );
        await project.run(`insert into "${table}" values (${++rows}, 'Émile', null)`);
        await fillSearchIndexes(project.url, models, expect.unreachable);
        expect(await project.rows(`select count(*) from "${name}_text"('emi')`)).toEqual([`${rows}`]);
      }

      await project.migrate(notes());
      await expectIndex('Note');
      expect((await project.plan(notes().replace('body', 'extra Int?\nbody'))).script).not.toContain('diptych_search');
      await project.edit('body String?', 'body String? @default("")');
      await expectIndex('Note');
      await project.edit('id Int', 'id BigInt');
      await expectIndex('Note');
      await project.edit('title', 'heading', ['Note.title=heading']);
      await expectIndex('Note');
      await project.edit('Note', 'Memo', ['Note=Memo']);
      await expectIndex('Memo');
      const marked = project.models;
      await project.edit(MARK, '');
      expect(await project.rows(catalogues[provider])).toEqual([]);

      await project.migrate(marked);
      expect(await lossesOf(project.edit(`${MARK}heading String\n`, ''))).toEqual([`column Memo.heading: ${rows}`]);
      await project.migrate('model Other {\nid Int @id\n}\n', [], accepting);
      expect(await project.rows(catalogues[provider])).toEqual([]);
    });
  },
);

describe.skipIf(!hasPostgres)('the extension pg_trgm', () => {
  it('is asked of an administrator where it may not be made, and is then found in any schema', async () => {
    const { url, drop } = await emptyDatabase('postgresql');
    const role = `diptych_test_${randomBytes(4).toString('hex')}`;
    onTestFinished(() => drop().then(() => void administer(`drop role ${role}`)));
    await runSql(url, `create role ${role} login password 'secret'; create schema app authorization ${role}`);
    const limited = Object.assign(new URL(`${url}?schema=app`), { username: role, password: 'secret' }).href;
    const script =
      (await migrationScript('postgresql', emptySchema('postgresql'), schemaOf('postgresql', notes()))) ?? '';
    const apply = () => applyMigrations(limited, [{ name: 'first', script: script.replace(/CREATE SCHEMA.*/, '') }]);
    await expect(apply()).rejects.toThrow('Have an administrator run CREATE EXTENSION pg_trgm');
    await runSql(
      url,
      'create schema tools; grant usage on schema tools to public; create extension pg_trgm schema tools',
    );
    await apply();
  });
});

describe('the declaration of a search index', () => {
  it.each([
    [notes('/// @searchindex\n'), 'Note.title is spelt @searchindex'],
    [notes().replace('title String', 'title Int'), 'Note.title is not on a column of text'],
    [notes().replace('title String', 'title String @db.Uuid'), 'Note.title is not on a column of text'],
    [MARK + notes(''), 'Note is on a model'],
  ])('is refused where it cannot hold: %#', (models, message) => {
    expect(() => describeModels(schemaOf('postgresql', models))).toThrow(message);
  });

  it('is no part of a description', () => {
    const { Note } = describeModels(schemaOf('sqlite', notes('/// The title. @searchIndex\n')));
    expect(Note?.columns.title).toMatchObject({ description: 'The title.', searchIndex: true });
  });

  it('gives a project with its own Prisma the SQL, or the reason that there is none', () => {
    const path = join(temporaryFolder(), 'schema.prisma');
    writeFileSync(path, schemaOf('postgresql', notes()));
    expect(() => refuseSearchIndexes(path)).toThrow(/Note\.title.*--create-only.*CREATE INDEX/s);
    writeFileSync(path, schemaOf('sqlite', notes()));
    expect(() => refuseSearchIndexes(path)).toThrow('searches work without it');
  });
});

it('refuses an ordering by relevance without fields to search', () => {
  const { serializer, createApi } = define(libraryModels);
  const works = modelViewSet(serializer('Work', { fields: ['id'] }), { ordering: ['relevance'] });
  expect(() => createApi().register('works', works).compile()).toThrow('"relevance" needs "search"');
});
