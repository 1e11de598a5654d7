// Compiled by types.test.ts, never run.
import { action, field, type Json, modelViewSet, plainSerializer, type Row, type ViewSet, viewSet } from 'diptych';
import { expectTypeOf } from 'vitest';
import { accounts } from '../../schema/accounts.js';
import { type AppContext, serializer } from '../../schema/base.js';
import { bookSerializer, books } from '../../schema/books.js';
import { users } from '../../schema/users.js';

declare const untyped: { json: Json; row: Row; anything: unknown; maybe: number | null };
const output = plainSerializer('Total', {
  fields: {
    count: field.integer(),
    sum: field.decimal({ allowNull: true }),
    label: field.text(),
    at: field.date({ required: false }),
    secret: field.text({ writeOnly: true }),
  },
});
const good = { count: 1, sum: '2', label: 'a' };

action({ output, run: () => good });
action({ output, run: async () => ({ count: 1n, label: 'a', at: new Date(), more: true }) });
action({ output, run: () => ({ ...good, sum: 2.5, count: untyped.maybe }) });
action({ output, run: () => ({ ...good, count: untyped.anything }) });
action({ output, run: () => (untyped.maybe ? good : null) });
action({ output, run: async () => untyped.json });
action({ output, run: () => untyped.row });
action({ output, many: true, run: async () => [good] });
action({ output, many: true, run: () => [] });
action({ output, status: 204, run() {} });
// @ts-expect-error a field is missing
action({ output, run: () => ({ count: 1 }) });
// @ts-expect-error text for a number
action({ output, status: 201, run: async () => ({ ...good, count: '1' }) });
// @ts-expect-error a number for text
action({ output, run: (_call) => ({ ...good, label: 1 }) });
// @ts-expect-error null where there can be none
action({ output, run: () => ({ ...good, label: null }) });
// @ts-expect-error one for many
action({ output, many: true, run: () => good });
// @ts-expect-error many for one
action({ output, run: () => [good] });
// @ts-expect-error a wrong item
action({ output, many: true, run: () => [{ count: 1 }] });

const brief = serializer('Book', { name: 'Brief', fields: ['id', 'name', 'published_on'] });
const shelf = modelViewSet(bookSerializer, {
  actions: {
    list: { serializer: brief },
    touch: action({ detail: true, run: async ({ save }) => void (await save()) }),
    poke: action({
      detail: true,
      async run({ save }) {
        await save();
      },
    }),
    cheap: action({ many: true, run: (_call, { db }) => db.book.findMany() }),
    first: action({ output: brief, run: (_call, { db }) => db.book.findFirst({ select: { id: true } }) }),
    free: action({ detail: true, output: false, run: () => 'anything' }),
    total: action({ output, run: () => good }),
    copy: action({
      input: brief,
      output: brief,
      run({ input }, { db }) {
        expectTypeOf(input.published_on).toEqualTypeOf<Date | null>();
        return db.book.findFirstOrThrow({ where: { name: input.name } });
      },
    }),
  },
});
// @ts-expect-error a row needs its key
modelViewSet(bookSerializer, { actions: { a: action({ detail: true, run: ({ row }) => ({ name: row.name }) }) } });
// @ts-expect-error rows for one
modelViewSet(bookSerializer, { actions: { a: action({ output: brief, run: ({ rows }) => rows() }) } });
// @ts-expect-error a number for rows
action(bookSerializer, { many: true, run: (_call, { db }) => db.book.count() });

declare const call: AppContext['call'];
const book = await call(books, 'retrieve', { id: 1 });
expectTypeOf(book.name).toEqualTypeOf<string>();
expectTypeOf(book.create_time).toEqualTypeOf<string>();
expectTypeOf(book.byline).toEqualTypeOf<string>();
expectTypeOf(book.publisher_name).toEqualTypeOf<string | null>();
expectTypeOf(book.comments).toEqualTypeOf<Json[] | undefined>();
expectTypeOf(await call(shelf, 'list')).toEqualTypeOf<{ id: number; name: string; published_on: string | null }[]>();
expectTypeOf((await call(shelf, 'cheap'))[0]?.price).toEqualTypeOf<string | undefined>();
expectTypeOf(await call(shelf, 'total')).toEqualTypeOf<{
  count: number;
  sum: string | null;
  label: string;
  at: string | null;
}>();
expectTypeOf((await call(books, 'discount', { id: 1, input: { percent: 5 } })).price).toEqualTypeOf<string>();
expectTypeOf((await call(books, 'retrieve', { id: 1, fields: 'id' })).name).toEqualTypeOf<string | undefined>();
expectTypeOf(await call('books', 'anything', { input: 1, fields: 'id' })).toEqualTypeOf<Json>();
await call(books, 'partialUpdate', { id: 1, input: { published_on: '2024-02-29', authors: [1] } });
await call(users, 'create', { input: { username: 'a', password: 'b', re_password: 'b' } });
const clock = viewSet({ actions: { now: action({ output, run: () => good }) } });
expectTypeOf((await call(clock, 'now')).count).toEqualTypeOf<number>();
expectTypeOf(await call(modelViewSet(brief.extend({ exclude: ['name', 'published_on'] })), 'retrieve')).toEqualTypeOf<{
  id: number;
}>();
expectTypeOf(
  (await call(modelViewSet(serializer('Book', { fields: 'all' })), 'retrieve')).price,
).toEqualTypeOf<string>();
// @ts-expect-error a misspelt action
await call(books, 'retreive');
// @ts-expect-error a misspelt field
await call(books, 'create', { input: { nmae: 'Emma' } });
// @ts-expect-error text for a number
await call(books, 'discount', { input: { percent: '5' } });
// @ts-expect-error a write-only field
(await call(users, 'retrieve')).password;

// Viewsets of different models still share a type.
export const byName = new Map([
  ['books', books],
  ['accounts', accounts],
]);
export const all: ViewSet[] = [books, clock];
