import type { GraphqlSettings } from 'diptych';
import type { Shape, UserModel } from '../prisma/generated/models.js';

export const bookstoreGraphql: GraphqlSettings<Shape, UserModel['row']> = {
  extend({ builder, types }) {
    builder.queryField('relatedBooks', (t) =>
      t.prismaField({
        description: 'Up to ten other books by the authors of a book.',
        type: [types.Book],
        args: { id: t.arg.int({ required: true }) },
        // The rows that this returns are read again under Book's policy. The raw client applies none to the
        // rows that it passes through, so deleted authors and books are left out here.
        resolve: (query, _root, { id }, { db }) =>
          db.book.findMany({
            ...query,
            where: {
              id: { not: id },
              is_delete: false,
              authors: { some: { is_delete: false, books: { some: { id, is_delete: false } } } },
            },
            orderBy: { id: 'asc' },
            take: 10,
          }),
      }),
    );

    builder.prismaObjectField(types.Book, 'published_year', (t) =>
      t.int({ resolve: (book) => book.published_on?.getUTCFullYear() }),
    );
  },
};
