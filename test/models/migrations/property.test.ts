import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { StartupError } from '../../../src/errors/startup.js';
import type { Provider } from '../../../src/models/metadata.js';
import { allProviders } from '../../support/services.js';
import { asText, Project } from './support.js';

const seed = Number(process.env.MIGRATION_SEED ?? 1);
const runs: Record<Provider, number> = { sqlite: 60, postgresql: 12, mysql: 8 };

/** Each type, with values at which a cast goes wrong. */
const common: Record<string, string[]> = {
  String: [`'7'`, `'007'`, `'1.50'`, `' 8'`, `'small'`, `'long text'`, `'true'`, `''`, `'9007199254740993'`],
  Int: ['0', '1', '7', '-2147483648', '16777217'],
  BigInt: ['1', '3000000000', '9007199254740993'],
  Float: ['2', '1.5', '0.30000000000000004', '1e20'],
  Decimal: ['3', '1.25', '0.001'],
  Boolean: ['true', 'false'],
  DateTime: [`'2020-01-02 00:00:00'`, `'2020-01-02 03:04:05.678'`],
  Size: [`'small'`, `'large'`],
};
const pools: Record<Provider, Record<string, string[]>> = {
  sqlite: common,
  postgresql: {
    ...common,
    'String @db.VarChar(3)': [`'7'`, `'abc'`],
    'Decimal @db.Decimal(4, 1)': ['1.5', '100'],
    'DateTime @db.Date': [`'2020-01-02'`],
    'Float @db.Real': ['0.5', '3'],
  },
  mysql: {
    ...common,
    'String @db.VarChar(3)': [`'7'`, `'abc'`, `'a '`],
    'String @db.Text': [`'Small'`, `'large '`, `'2020-01-02'`, `'1'`],
    'Int @db.UnsignedTinyInt': ['0', '2', '255'],
    'Decimal @db.Decimal(4, 1)': ['1.5', '100'],
    'DateTime @db.Date': [`'2020-01-02'`],
    'DateTime @db.DateTime(0)': [`'2020-01-02 03:04:05'`],
    'Float @db.Float': ['0.5', '3'],
  },
};

/** What the models cannot say. None of it uses a column that changes type. */
const extras: Record<Provider, string> = {
  sqlite: `alter table "Row" add own text collate nocase check (own <> 'bad'); create index partial on "Row" (lower(own)) where id > 0;
    create trigger watch after delete on "Row" begin select old.id; end; create view ids as select id, c0 from "Row"`,
  postgresql: `alter table "Row" add own text collate "C" check (own <> 'bad'); create index partial on "Row" (lower(own)) where id > 0;
    create trigger watch before update on "Row" for each row execute function suppress_redundant_updates_trigger();
    create view ids as select id, c0 from "Row"`,
  mysql: `alter table "Row" add own varchar(9) collate utf8mb4_bin, add check (own <> 'bad'), add index partial (own(3));
    create trigger watch after delete on "Row" for each row set @gone = old.id; create view ids as select id, c0 from "Row"`,
};
const catalogue: Record<Provider, string> = {
  sqlite: `select name, sql from sqlite_master union all select name, seq from sqlite_sequence order by 1, 2`,
  postgresql: `select concat_ws(' ', table_name, column_name, udt_name, is_nullable, collation_name) from information_schema.columns
      where table_schema = current_schema()
    union all select indexname from pg_indexes where schemaname = current_schema()
    union all select tgname from pg_trigger where tgrelid = '"Row"'::regclass and not tgisinternal
    union all select pg_get_constraintdef(oid) from pg_constraint where conrelid = '"Row"'::regclass order by 1`,
  mysql: `select concat_ws(' ', table_name, column_name, column_type, is_nullable, collation_name) from information_schema.columns
      where table_schema = database() and table_name <> '_prisma_migrations'
    union all select index_name from information_schema.statistics where table_schema = database()
    union all select trigger_name from information_schema.triggers where trigger_schema = database()
    union all select replace(check_clause, '\\\\', '') from information_schema.check_constraints
      where constraint_schema = database() order by 1`,
};

interface Field {
  readonly name: string;
  readonly type: string;
  readonly isOptional: boolean;
}

function render(fields: readonly Field[], sizes: string): string {
  const lines = fields.map(
    ({ name, type, isOptional }) => `${name} ${type.replace(/^\w+/, isOptional ? '$&?' : '$&')}`,
  );
  return `enum Size { ${sizes} } model Kid { id Int @id; row Row @relation(fields: [id], references: [id], onDelete: Cascade) }
    model Row { id Int @id @default(autoincrement()); kid Kid?; ${lines.join('; ')} }`;
}

/** A float's own digits, which SQLite's text of it rounds. */
function reading(provider: Provider, { name }: Field): string {
  return provider === 'sqlite'
    ? `iif(typeof(${name}) = 'real', ${name}, cast(${name} as text))`
    : asText(provider, name);
}

/** The test's own idea of an equal value: the same text, but for spellings that the types dictate. */
function plain(text: string, { type }: Field, other: Field): string {
  const isEither = (pattern: RegExp): boolean => pattern.test(type) || pattern.test(other.type);
  if (isEither(/^Boolean/) && ['true', 'false'].includes(text)) return text === 'true' ? '1' : '0';
  if (type.startsWith('DateTime') && other.type.startsWith('DateTime'))
    return text.replace(/\.000$/, '').replace(' 00:00:00', '');
  if (!isEither(/^(?:Int|BigInt|Float|Decimal)/)) return text;
  return /^1(?:\.0)?e\+?20$/.test(text) ? `1${'0'.repeat(20)}` : text.includes('.') ? text.replace(/\.?0+$/, '') : text;
}

function cases(provider: Provider) {
  const type = fc.constantFrom(...Object.keys(pools[provider]));
  const column = fc.record({
    type,
    isOptional: fc.boolean(),
    picks: fc.array(fc.nat(20), { minLength: 2, maxLength: 2 }),
    change: fc.constantFrom('keep', 'keep', 'retype', 'retype', 'retype', 'rename', 'toggle', 'toggle', 'drop'),
    newType: type,
  });
  return fc.record({
    columns: fc.array(column, { minLength: 1, maxLength: 2 }),
    sizes: fc.constantFrom('small; large', 'small; large; huge', 'small'),
  });
}

describe.each(allProviders)('any change of the models on %s', (provider) => {
  const numRuns = Number(process.env.MIGRATION_RUNS ?? runs[provider]);

  it('is refused with nothing changed, or keeps every value', { timeout: 60_000 + numRuns * 2000 }, async () => {
    const outcomes = new Set<string>();
    const property = fc.asyncProperty(cases(provider), async ({ columns, sizes }) => {
      const before = columns.map((column, index) => ({ ...column, name: `c${index}` }));
      const after = before
        .filter(({ change }) => change !== 'drop')
        .map((field) => ({
          name: field.change === 'rename' ? `new_${field.name}` : field.name,
          type: field.change === 'retype' ? field.newType : field.type,
          isOptional: field.isOptional !== (field.change === 'toggle'),
        }));
      const rows = [0, 1, 0].map((row) =>
        before.map(({ type, isOptional, picks }) => {
          const pool = [...(pools[provider][type] ?? []), ...(isOptional ? ['null'] : [])];
          return pool[(picks[row] ?? 0) % pool.length];
        }),
      );
      const project = await Project.start(
        provider,
        render(before, 'small; large'),
        `insert into "Row" (${before.map(({ name }) => name)}) values ${rows.map((row) => `(${row})`)};
         delete from "Row" where id = 3; insert into "Kid" values (2); ${extras[provider]}`,
      );
      const read = (fields: readonly Field[]): Promise<string[][]> =>
        Promise.all(fields.map((field) => project.rows(`select ${reading(provider, field)} from "Row" order by id`)));
      const [oldValues, oldCatalogue] = [await read(before), await project.rows(catalogue[provider])];

      const renames = before.filter(({ change }) => change === 'rename').map(({ name }) => `Row.${name}=new_${name}`);
      try {
        await project.migrate(render(after, sizes), renames);
      } catch (error) {
        // Nothing else is a reason: a bug in our own SQL must not pass for a refusal.
        if (!(error instanceof StartupError) || !/would (?:drop|change)|is required/.test(error.message)) throw error;
        expect(columns.some(({ change }) => !['keep', 'rename'].includes(change)) || sizes === 'small').toBe(true);
        expect([await read(before), await project.rows(catalogue[provider])]).toEqual([oldValues, oldCatalogue]);
        outcomes.add('refused');
        return;
      }
      outcomes.add('applied');
      expect(after).toHaveLength(before.length);
      for (const [index, values] of (await read(after)).entries()) {
        const [from, to] = [before[index], after[index]] as [Field, Field];
        expect(values.map((text) => plain(text, to, from))).toEqual(
          oldValues[index]?.map((text) => plain(text, from, to)),
        );
        if (to.type === 'Size') expect([...sizes.split('; '), 'null']).toEqual(expect.arrayContaining(values));
      }
      const kept = (await project.rows(catalogue[provider])).join('\n');
      for (const pattern of [/partial/, /watch/, /ids/, /'bad'/, /nocase|own text YES C|utf8mb4_bin/])
        expect(kept).toMatch(pattern);
      expect(await project.rows('select id from "Kid"')).toEqual(['2']);
      const names = after.map(({ name }) => name);
      await project.run(`insert into "Row" (${names}) select ${names} from "Row" where id = 1`);
      expect(await project.rows('select max(id) from "Row"')).toEqual(['4']);
    });
    await fc.assert(property, { seed, numRuns, endOnFailure: true });
    expect(outcomes).toEqual(new Set(['applied', 'refused']));
  });
});
