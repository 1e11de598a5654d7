// Compiled by types.test.ts, never run. Each expected error must be there, or the compiler reports the comment.
import { action, field, filter, modelViewSet, plainSerializer, sql } from 'diptych';
import { expectTypeOf } from 'vitest';
import { type AppContext, createApi, policy, serializer } from '../../schema/base.js';

// @ts-expect-error a misspelt model
serializer('Bok', { fields: 'all' });
// @ts-expect-error a misspelt field
serializer('Book', { fields: { nmae: true } });
// @ts-expect-error a misspelt field with rules
serializer('Book', { fields: { nmae: { minLength: 2 } } });
// @ts-expect-error a misspelt field with a type
serializer('Book', { fields: { nmae: field.text() } });
// @ts-expect-error a misspelt field in a list
serializer('Book', { fields: ['id', 'nmae'] });
// @ts-expect-error a misspelt exclusion
serializer('Book', { exclude: ['nmae'] });
// @ts-expect-error a misspelt rule
serializer('Book', { fields: { name: { minLenght: 2 } } });
// @ts-expect-error a misspelt path
serializer('Book', { fields: { house: field.from('publisher.nmae') } });
// @ts-expect-error a misspelt source
serializer('Book', { fields: { title: field.text({ source: 'nmae' }) } });
// @ts-expect-error a count of what is no list
serializer('Book', { fields: { n: field.count('publisher') } });
// biome-ignore format: the error must stay on the next line
// @ts-expect-error a misspelt need
serializer('Book', { fields: { x: field.computed(field.text(), { needs: { authors: { id: true, nmae: true } }, get: () => '' }) } });
// @ts-expect-error a column that was not needed
serializer('Book', { fields: { x: field.computed(field.text(), { needs: { id: true }, get: (book) => book.name }) } });
// @ts-expect-error a value of the wrong type
serializer('Book', { fields: { x: field.computed(field.text(), { get: () => 5 }) } });
// @ts-expect-error a misspelt column in SQL
serializer('Book', { fields: { x: field.sql(field.integer(), (book) => sql`${book.prise}`) } });
// @ts-expect-error a misspelt column in a policy
policy('Book', { scope: { is_deleted: false } });
// @ts-expect-error a misspelt relation
policy('Book', { onDelete: { coments: 'cascade' } });

const book = serializer('Book', {
  fields: {
    name: { validate: (name) => void expectTypeOf(name).toEqualTypeOf<string>() },
    published_on: { validate: (date) => void expectTypeOf(date).toEqualTypeOf<Date>() },
    publisher: { validate: (publisher) => void expectTypeOf(publisher.address).toEqualTypeOf<string>() },
    title: field.from('name', { readOnly: true }),
    coupon: field.integer({ writeOnly: true, required: false }),
    names: field.computed(field.list(field.text()), {
      needs: { price: true, authors: { name: true, detail: { telephone: true } } },
      get(row, { user, db }) {
        expectTypeOf(row).toEqualTypeOf<{
          price: string;
          authors: { name: string; detail: { telephone: string } | null }[];
        }>();
        expectTypeOf(user?.username).toEqualTypeOf<string | undefined>();
        expectTypeOf(db.book.count).toBeFunction();
        return row.authors.map(({ name }) => name);
      },
    }),
  },
  validate(data, _context, stored) {
    expectTypeOf(data.price).toEqualTypeOf<string>();
    expectTypeOf(data.coupon).toEqualTypeOf<number | undefined>();
    expectTypeOf(data.authors?.[0]?.age).toEqualTypeOf<number | null | undefined>();
    expectTypeOf(stored?.id).toEqualTypeOf<number | undefined>();
  },
});

modelViewSet(book, {
  filters: {
    title: true,
    'authors.name': ['icontains'],
    cheap: filter(field.decimal(), (price) => ({ price: { lt: price } })),
  },
  search: ['^name', 'publisher.name'],
  ordering: ['title', 'price'],
  defaultOrdering: ['-id'],
  performCreate: ({ save }) => save({ in_stock: false }),
  actions: {
    sell: action({
      detail: true,
      input: plainSerializer('Sale', {
        fields: { copies: field.integer(), kind: field.choice(['new', 'used'], { allowNull: true }) },
      }),
      run({ row, input }) {
        expectTypeOf(row.in_stock).toEqualTypeOf<boolean>();
        expectTypeOf(input.copies).toEqualTypeOf<number>();
        expectTypeOf(input.kind).toEqualTypeOf<'new' | 'used' | null>();
      },
    }),
  },
});

// @ts-expect-error a misspelt filter
modelViewSet(book, { filters: { nmae: true } });
// @ts-expect-error a misspelt search path
modelViewSet(book, { search: ['name', 'authors.nmae'] });
// @ts-expect-error a misspelt ordering
modelViewSet(book, { ordering: ['price', 'prise'] });
// @ts-expect-error a misspelt option
modelViewSet(book, { permission: [] });
// @ts-expect-error a misspelt column to save
modelViewSet(book, { performCreate: ({ save }) => save({ in_stok: false }) });

// Serializers may lead to each other without annotations.
const author = serializer('Author', { fields: { books: field.nested(() => cyclic, { onRequest: true }) } });
const cyclic = serializer('Book', { fields: { authors: field.nested(() => author) } });

// Declared apart from where they are used.
const reprice = action(book, {
  detail: true,
  input: plainSerializer('Price', { fields: { price: field.decimal() } }),
  run({ row, input, save }, { user }) {
    expectTypeOf(row.in_stock).toEqualTypeOf<boolean>();
    expectTypeOf(user?.username).toEqualTypeOf<string | undefined>();
    return save({ price: input.price });
  },
});
modelViewSet(book, { actions: { reprice } });
// @ts-expect-error an action of another model
modelViewSet(author, { actions: { reprice } });
expectTypeOf<NonNullable<AppContext['user']>['username']>().toEqualTypeOf<string>();
expectTypeOf<AppContext['db']['book']['count']>().toBeFunction();

createApi({
  authenticators: [{ authenticate: async (_request, { db }) => ({ user: await db.user.findFirstOrThrow() }) }],
  permissions: [{ hasPermission: ({ user }) => user?.username === 'root' }],
  throttles: [{ wait: ({ user }) => user?.username.length ?? null }],
});

// A field's hook may return anything.
serializer('Book', {
  fields: {
    name: { validate: async (name) => name.trim() || undefined },
    price: { validate: (price) => Number(price) },
    in_stock: { validate: (inStock) => !inStock },
    publisher: { validate: async () => {} },
    authors: { validate: (authors) => authors.slice(0, 3) },
  },
});
plainSerializer('Extra', { fields: { extra: field.json({ validate: () => false }) } });

policy('Comment', {
  canCreate: ({ user }) => user !== null && { owner_id: user.id, book: { in_stock: true } },
  canUpdate: ({ user }) => user?.is_staff === true,
  afterUpdate: { book: { in_stock: true } },
  canDelete: false,
  fields: { book: { createOnly: true }, body: { canWrite: ({ user }) => user !== null && { owner_id: user.id } } },
  onChange({ action, before, after }, { db }) {
    expectTypeOf(db.comment.count).toBeFunction();
    if (action === 'create') expectTypeOf(before).toBeUndefined();
    else expectTypeOf(before.body).toEqualTypeOf<string>();
    if (action === 'delete') expectTypeOf(after).toBeUndefined();
    else expectTypeOf(after.create_time).toEqualTypeOf<Date>();
  },
});
// @ts-expect-error a misspelt rule
policy('Comment', { canUpdat: true });
// @ts-expect-error a misspelt column in a write rule
policy('Comment', { canDelete: { ownr_id: 1 } });
// @ts-expect-error a rule must give its condition at once
policy('Comment', { canCreate: async () => true });
// @ts-expect-error a misspelt field
policy('Comment', { fields: { bdy: { createOnly: true } } });
// @ts-expect-error a misspelt field rule
policy('Comment', { fields: { body: { canwrite: false } } });
// @ts-expect-error a delete has no row after it
policy('Comment', { onChange: ({ after }) => after.body });
