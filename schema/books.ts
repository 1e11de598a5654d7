import { Decimal } from '@prisma/client/runtime/client';
import { action, field, plainSerializer, ValidationError } from 'diptych';
import { authorSerializer } from './authors.js';
import { baseFields, basePolicy, catalogueViewSet, policy, serializer } from './base.js';

export const bookPolicy = policy('Book', basePolicy);

export const bookSerializer = serializer('Book', {
  fields: {
    ...baseFields,
    name: {
      minLength: 2,
      messages: { required: 'name is required', minLength: 'name is too short', maxLength: 'name is too long' },
      validate: (name) => {
        if (name.toLowerCase().includes('spam')) throw new ValidationError('name contains a banned word');
      },
    },
    price: { min: '0' },
    published_on: true,
    in_stock: true,
    img: field.image({ folder: 'books' }),
    publisher: true,
    publisher_name: field.from('publisher.name'),
    authors: field.nested(() => authorSerializer, { write: 'ids', allowEmpty: false }),
    byline: field.computed(field.text(), {
      description: "The authors' names.",
      needs: { authors: { name: true } },
      get: (book) => book.authors.map((author) => author.name).join(', '),
    }),
    comments: { onRequest: true },
  },
  unique: [
    { fields: ['name', 'publisher'], reportOn: 'name', message: 'this publisher already has a book of that name' },
  ],
});

const price = field.decimal({ places: 2, allowNull: true });

export const books = catalogueViewSet(bookSerializer, {
  versions: { v2: { serializer: bookSerializer.extend({ rename: { name: 'title' } }) } },
  parents: { publishers: 'publisher' },
  filters: {
    id: ['in'],
    publisher: true,
    authors: true,
    in_stock: true,
    name: ['exact', 'icontains'],
    price: ['gte', 'lte'],
    published_on: ['gte', 'lte', 'isnull'],
  },
  search: ['name', 'authors.name'],
  ordering: ['id', 'name', 'price', 'published_on', 'relevance'],
  aggregate: {
    groupBy: ['publisher', 'publisher_name', 'in_stock', 'published_on', 'create_time'],
    measures: ['price', 'published_on', 'publisher'],
  },
  actions: {
    discount: action({
      description: 'Lowers the price, rounding half up.',
      detail: true,
      input: plainSerializer('Discount', { fields: { percent: field.integer({ min: 1, max: 90 }) } }),
      run: ({ row, input, save }) => {
        const lowered = new Decimal(row.price).times(100 - input.percent).dividedBy(100);
        return save({ price: lowered.toFixed(2, Decimal.ROUND_HALF_UP) });
      },
    }),
    stats: action({
      description: 'The count and the price range of the filtered books.',
      method: 'GET',
      output: plainSerializer('BookStats', { fields: { count: field.integer(), min_price: price, max_price: price } }),
      run: ({ aggregate }) =>
        aggregate({ count: { count: true }, min_price: { min: 'price' }, max_price: { max: 'price' } }),
    }),
  },
});
