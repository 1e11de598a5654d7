// The bookstore as its contract describes it, and the values that its rows and filters are drawn from.
import type { Catalogue } from './questions.js';

// Few values, so that rows tie; and every character that is special to LIKE, GLOB or a regular expression.
export const names = ['Red', 'red', 'Émile', 'émile zola', '水浒传', '100%', 'a_b', 'a\\b', 'axb', '[a]*?', "O'Neil"];
export const searchTerms = ['red', 'É', 'é', 'ZOLA', '水', '%', '_', '\\', 'a', 'e', '[a]', '*', '?', "'", '.'];
export const ages = [0, 30, 31, 150];
export const genders = ['female', 'male', 'unstated'];
export const prices = ['0.00', '0.10', '9.50', '10.00', '88.80', '999.99'];
export const dates = ['1592-01-01', '1969-12-31', '2000-02-29', '2020-06-01'];

const ids = (most: number): number[] => Array.from({ length: most }, (_, index) => index + 1);

export const bookstore: Catalogue = {
  publishers: {
    type: 'Publisher',
    paging: 'page',
    values: ['id', 'create_time', 'name', 'address', 'book_count'],
    relations: { books: { target: 'books', many: true, shown: 'onRequest' } },
    search: ['name'],
    ordering: ['id', 'name', 'book_count'],
  },
  details: { type: 'AuthorDetail', values: ['address', 'telephone'], relations: {} },
  authors: {
    type: 'Author',
    paging: 'page',
    values: ['id', 'create_time', 'name', 'age', 'gender', 'gender_display', 'phone'],
    relations: {
      detail: { target: 'details', shown: 'nested' },
      books: { target: 'books', many: true, shown: 'onRequest' },
    },
    filters: {
      gender: { lookups: ['exact'], values: genders },
      age: { lookups: ['exact', 'gte', 'lte', 'isnull'], values: [...ages, -1, 200] },
    },
    search: ['name', 'detail.address'],
    ordering: ['id', 'name', 'age'],
  },
  books: {
    type: 'Book',
    paging: 'page',
    values: ['id', 'create_time', 'name', 'price', 'published_on', 'in_stock', 'img', 'publisher_name', 'byline'],
    relations: {
      publisher: { target: 'publishers', shown: 'key' },
      authors: { target: 'authors', many: true, shown: 'nested' },
      comments: { target: 'comments', many: true, shown: 'onRequest' },
    },
    filters: {
      id: { lookups: ['in'], values: ids(14) },
      publisher: { lookups: ['exact'], values: ids(4) },
      authors: { lookups: ['exact'], values: ids(6) },
      in_stock: { lookups: ['exact'], values: [true, false] },
      name: { lookups: ['exact', 'icontains', 'icontains'], values: [...names, ...searchTerms] },
      price: { lookups: ['gte', 'lte'], values: [...prices, '9.499', '10', '5000'], invalid: ['cheap'] },
      published_on: { lookups: ['gte', 'lte', 'isnull'], values: dates, invalid: ['2021-02-29'] },
    },
    search: ['name', 'authors.name'],
    ordering: ['id', 'name', 'price', 'published_on'],
    stats: ['count', 'min_price', 'max_price'],
  },
  users: {
    type: 'User',
    paging: 'page',
    values: ['id', 'username', 'email', 'is_staff'],
    relations: { accounts: { target: 'accounts', many: true, shown: 'onRequest' } },
  },
  comments: {
    type: 'Comment',
    paging: 'cursor',
    values: ['id', 'body', 'owner_name', 'create_time'],
    relations: { book: { target: 'books', shown: 'key' }, owner: { target: 'users', shown: 'key' } },
    filters: { book: { lookups: ['exact'], values: ids(8) } },
  },
  accounts: { type: 'Account', paging: 'offset', values: ['id', 'name', 'balance'], relations: {} },
};
