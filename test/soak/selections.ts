import type { Random } from './random.js';

interface Type {
  readonly values: readonly string[];
  readonly relations: Readonly<Record<string, string>>;
}

const types: Record<string, Type> = {
  book: {
    values: ['id', 'name', 'price', 'published_on', 'in_stock', 'img', 'publisher_name', 'byline', 'create_time'],
    relations: { publisher: 'publisher', authors: 'author', comments: 'comment' },
  },
  author: {
    values: ['id', 'name', 'age', 'gender', 'gender_display', 'phone', 'create_time'],
    relations: { books: 'book', detail: 'detail' },
  },
  publisher: { values: ['id', 'name', 'address', 'book_count', 'create_time'], relations: { books: 'book' } },
  comment: { values: ['id', 'body', 'owner_name', 'create_time'], relations: { book: 'book', owner: 'user' } },
  user: { values: ['id', 'username', 'email', 'is_staff'], relations: {} },
  detail: { values: ['address', 'telephone'], relations: {} },
};

/** One selection, as each surface writes it. */
export interface Selection {
  readonly paths: readonly string[];
  readonly graphql: string;
}

export function randomSelection(random: Random, type: string, depth = 2): Selection {
  const { values, relations } = types[type] as Type;
  const paths = random.some(values);
  const fields = paths.map((name) => (random.below(20) === 0 ? `alias${random.below(1e9)}: ${name}` : name));
  for (const [name, target] of Object.entries(relations)) {
    if (depth === 0 || random.below(2) === 0) continue;
    const inner = randomSelection(random, target, depth - 1);
    paths.push(...inner.paths.map((path) => `${name}.${path}`));
    fields.push(`${name} { ${inner.graphql} }`);
  }
  return { paths, graphql: fields.join(' ') };
}
