// Compiled by types.test.ts, never run. Each expected error must be there, or the compiler reports the comment.
import { field } from 'diptych';
import { expectTypeOf } from 'vitest';
import { serializer } from '../../schema/base.js';

const user = serializer('User', { fields: ['username'] });

serializer('Comment', {
  fields: {
    owner: field.nested(() => user, { set: ({ user }) => user }),
    book: { set: () => 1, writeOnly: true },
    body: { set: (_context, row) => expectTypeOf(row.book_id).toEqualTypeOf<number>() && 'text', onRequest: 'inLists' },
  },
});
serializer('Book', {
  fields: {
    name: field.slug({ set: (_context, { price }) => price.toString(), setOnUpdate: ['price'] }),
    writers: field.from('authors', { slug: 'name', createMissing: true, defaultOrdering: ['-name'] }),
    mine: field.exists('comments', { where: ({ user }) => user !== null && { owner_id: user.id } }),
  },
});

// @ts-expect-error a value of another type
serializer('Comment', { fields: { body: { set: () => 5 } } });
// @ts-expect-error a misspelt column to follow
serializer('Comment', { fields: { body: { set: () => '', setOnUpdate: ['bok'] } } });
// @ts-expect-error a misspelt slug
serializer('Book', { fields: { writers: field.from('authors', { slug: 'nmae', createMissing: true }) } });
// @ts-expect-error a misspelt ordering
serializer('Book', { fields: { authors: { defaultOrdering: ['-nmae'] } } });
// @ts-expect-error a misspelt relation
serializer('Book', { fields: { mine: field.exists('coments') } });
// @ts-expect-error a misspelt value
serializer('Book', { fields: { name: { onRequest: 'inList' } } });
