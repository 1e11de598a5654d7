import { action, field, modelViewSet, plainSerializer } from 'diptych';
import { bookSerializer } from '../../schema/books.js';

const input = plainSerializer('Credit', { fields: { author: field.integer() } });

modelViewSet(bookSerializer, {
  actions: {
    available: action.list({ scope: ({ user }) => user?.is_staff || { in_stock: true } }),
    // @ts-expect-error Book has no such column
    misspelt: action.list({ scope: { in_stok: true } }),
    credit: action.link('authors', { input, to: ({ input }) => ({ id: input.author }) }),
    discuss: action.link('comments.owner'),
    // @ts-expect-error the publisher is no list
    publish: action.link('publisher'),
    // @ts-expect-error an author's id is a number
    wrong: action.link('authors', { to: () => ({ id: 'one' }) }),
  },
});
