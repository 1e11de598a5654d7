import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { DatabaseTable, TableColumn } from '../../src/cli/init/catalogue.js';
import { plural, snakeName } from '../../src/cli/init/names.js';
import { planApplication } from '../../src/cli/init/plan.js';
import { renderSchema } from '../../src/cli/init/render-schema.js';
import { looksSecret } from '../../src/cli/init/secrets.js';
import { describeModels } from '../../src/models/generator/describe.js';
import type { ColumnType } from '../../src/models/metadata.js';

function column(name: string, scalar: ColumnType = 'Int'): TableColumn {
  return { name, sqlType: scalar, type: { scalar }, nullable: false, numbered: false, generated: false };
}

function table(name: string, rest: Partial<DatabaseTable> = {}): DatabaseTable {
  return { name, view: false, columns: [], primaryKey: [], uniques: [], foreignKeys: [], ...rest };
}

it.each([
  ['InvoiceLine', 'invoice_lines'],
  ['Order Details', 'order_details'],
  ['address', 'addresses'],
  ['Person', 'people'],
  ['HTTPStatus', 'http_statuses'],
  ['Catégorie', 'categories'],
  ['sales_by_store', 'sales_by_store'],
  ['Items Below Cost', 'items_below_cost'],
  ['Invoices Archived', 'invoices_archived'],
  ['news_feed', 'news_feeds'],
  ['2020', 'table_2020'],
])('calls the table %s %s', (name, resource) => {
  expect(plural(snakeName(name, 'table', 0))).toBe(resource);
});

it.each<[string, ColumnType, boolean]>([
  ['PasswordHash', 'String', true],
  ['passwordsalt', 'String', true],
  ['pwd', 'Bytes', true],
  ['API Key', 'String', true],
  ['refreshtoken', 'String', true],
  ['cardnumber', 'String', true],
  ['ssn', 'Int', true],
  ['hmac_key', 'String', true],
  ['PrivKey', 'Bytes', true],
  ['master_key', 'Bytes', true],
  ['authorization_code', 'String', true],
  ['one_time_code', 'Int', true],
  ['otp', 'Int', true],
  ['totp_seed', 'String', true],
  ['2fa_seed', 'String', true],
  ['ha1', 'String', true],
  ['hashed_pin', 'String', true],
  ['encrypted_iban', 'Bytes', true],
  ['public_key', 'String', false],
  ['sort_key', 'String', false],
  ['postal_code', 'String', false],
  ['author_code', 'String', false],
  ['random_seed', 'String', false],
  ['mac_address', 'String', false],
  ['token_type', 'String', false],
  ['hash_algorithm', 'String', false],
  ['password_changed_at', 'DateTime', false],
  ['token_count', 'Int', false],
  ['passenger', 'String', false],
  ['secretary', 'String', false],
  ['hashtag', 'String', false],
  ['key', 'String', false],
])('takes %s (%s) for a secret: %s', (name, scalar, secret) => {
  expect(looksSecret(table('people'), column(name, scalar))).toBe(secret);
});

it.each([
  ['oauth_access_grants', 'code', true],
  ['authorization_codes', 'code', true],
  ['otp_totp_totpdevice', 'key', true],
  ['signing_keys', 'data', true],
  ['sessions', 'code', false],
  ['countries', 'code', false],
  ['settings', 'key', false],
])('takes %s.%s for a secret: %s', (tableName, name, secret) => {
  expect(looksSecret(table(tableName), column(name, 'String'))).toBe(secret);
});

it.each(['sqlite', 'postgresql'] as const)('writes a %s schema that Prisma accepts, whatever the names', (provider) => {
  const schema = provider === 'sqlite' ? undefined : 'public';
  const awkward = [
    'id',
    'a',
    'A',
    'a_id',
    'as',
    'b',
    'a_b',
    'a b',
    'model',
    'Int',
    'parent',
    '1',
    '名',
    'a"b',
    'a\\b',
    '{',
  ];
  const names = (most: number): fc.Arbitrary<string[]> =>
    fc.shuffledSubarray(awkward, { minLength: 1, maxLength: most });
  const shape = fc.record({ columns: names(5), keySize: fc.nat(2), links: fc.array(fc.nat(20), { maxLength: 3 }) });
  const property = fc.property(names(4), fc.array(shape, { minLength: 4, maxLength: 4 }), (tableNames, shapes) => {
    const drafts = shapes.slice(0, tableNames.length).map((each, index) => ({
      ...each,
      schema,
      name: tableNames[index] as string,
      primaryKey: each.columns.slice(0, each.keySize),
    }));
    const tables = drafts.map(({ name, columns, primaryKey, links }) => {
      const foreignKeys = links.flatMap((pick) => {
        const target = drafts[pick % drafts.length] as (typeof drafts)[number];
        const from = columns.slice(pick % columns.length).slice(0, target.primaryKey.length);
        const key = { columns: from, target, references: target.primaryKey, onDelete: 'SetNull' } as const;
        return from.length > 0 && from.length === target.primaryKey.length ? [key] : [];
      });
      return table(name, { schema, columns: columns.map((each) => column(each)), primaryKey, foreignKeys });
    });
    const models = Object.values(describeModels(renderSchema(planApplication({ tables, omissions: [] }), provider)));
    const stored = models.map((model) => [model.table, Object.values(model.columns).map(({ dbName }) => dbName)]);
    expect(Object.fromEntries(stored)).toEqual(Object.fromEntries(drafts.map(({ name, columns }) => [name, columns])));
  });
  fc.assert(property, { seed: 5, numRuns: 200 });
});

it('takes a foreign key to a secret for a secret', () => {
  const tokens = table('tokens', { columns: [column('key', 'String')], primaryKey: ['key'] });
  const visits = table('visits', {
    columns: [column('id'), column('made_with', 'String')],
    primaryKey: ['id'],
    foreignKeys: [{ columns: ['made_with'], target: tokens, references: ['key'], onDelete: 'Cascade' }],
  });
  const { omissions } = planApplication({ tables: [visits, tokens], omissions: [] });
  expect(omissions.map(({ subject }) => subject)).toEqual(['visits.made_with', 'tokens']);
});
