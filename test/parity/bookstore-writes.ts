// Draws writes to the bookstore: most of them sound, and the rest wrong in a value, a row or their caller.
import fc, { type Arbitrary } from 'fast-check';
import type { Parsed } from '../support/client.js';
import { ages, bookstore, dates, genders, names, prices } from './bookstore-catalogue.js';
import { USERS } from './bookstore-rows.js';
import { Draw, maybe, mostly, pick, several, upTo } from './draw.js';
import type { Write } from './questions.js';

type Fields = Record<string, Arbitrary<unknown>>;

const value = (sound: readonly unknown[], wrong: readonly unknown[]): Arbitrary<unknown> =>
  mostly(pick(sound), pick(wrong), 9);
const text = (most: number): Arbitrary<unknown> => value([...names, ' padded '], ['', ' ', 'x'.repeat(most + 1), null]);
const id = (most: number): Arbitrary<number> => mostly(upTo(most), pick([0, 99]), 12);
const address = value(['', 'High Street'], ['x'.repeat(256), null]);
const detail = fc.record({ address, telephone: text(32) }, { requiredKeys: [] });

const inputs: Record<string, { readonly required: Fields; readonly optional: Fields }> = {
  publishers: { required: { name: text(64) }, optional: { address } },
  authors: {
    required: { name: text(32) },
    optional: {
      age: value([...ages, null], [-1, 151]),
      gender: value(genders, [null]),
      detail: mostly(detail, fc.constant(null), 3),
    },
  },
  books: {
    required: {
      name: mostly(text(64), pick(['x', 'More SPAM']), 12),
      price: value([...prices, '7', '-0'], ['-1', '1000', '1.234', 'cheap']),
      publisher: id(4),
      authors: mostly(several(id(6), 1, 2), fc.constant([]), 12),
    },
    optional: { published_on: value([...dates, null], ['2021-02-29', 'soon']), in_stock: value([true, false], [null]) },
  },
  comments: { required: { book: id(8), body: text(2000) }, optional: {} },
  accounts: { required: { name: text(32) }, optional: { balance: value(['-5', '0.10'], ['10000000000', '0.001']) } },
  users: {
    required: {
      username: pick(['ann', 'cat', 'dan', '']),
      password: pick(['long enough', 'long enough', 'short']),
      re_password: pick(['long enough', 'long enough', 'another one']),
    },
    optional: { email: pick(['', 'cat@example.com', 'cat']) },
  },
};

/** Whether a new row lacks a required value, which GraphQL's own type system refuses. */
export function isIllTyped({ action, resource, input }: Write): boolean {
  const required = Object.keys(inputs[resource]?.required ?? {});
  const lacks = (item: Parsed): boolean => required.some((name) => item[name] === null);
  return action.startsWith('create') && [input].flat().some(lacks);
}

const single: Write['action'][] = ['create', 'update', 'update', 'delete'];
const catalogued: Write['action'][] = [...single, 'restore', 'createMany', 'updateMany', 'deleteMany'];
const actions: Record<string, Write['action'][]> = {
  publishers: catalogued,
  authors: catalogued,
  books: [...catalogued, 'discount'],
  comments: single,
  accounts: single,
  users: ['create'],
};

function writeOf(resource: string, action: Write['action']): Arbitrary<Write> {
  const { required = {}, optional = {} } = inputs[resource] ?? {};
  const fields = { ...required, ...optional };
  const whole = fc.record(fields, { requiredKeys: Object.keys(required) });
  const parts: Record<Write['action'], { id?: Arbitrary<number>; input?: Arbitrary<unknown> }> = {
    create: { input: whole },
    update: { id: id(5), input: fc.record(fields, { requiredKeys: [] }) },
    delete: { id: id(5) },
    restore: { id: id(6) },
    discount: { id: id(8), input: fc.record({ percent: value([1, 15, 90], [0, 91]) }) },
    createMany: { input: several(whole, 0, 3) },
    updateMany: { input: several(fc.record({ id: id(6), ...fields }, { requiredKeys: ['id'] }), 1, 2) },
    deleteMany: { input: several(id(6), 0, 2) },
  };
  const selection = maybe(new Draw(bookstore, 'shared', []).selection(resource, 2));
  return fc.tuple(selection, fc.record(parts[action])).map(([selected, drawn]) => ({
    resource,
    action,
    selection: selected && [{ name: 'id' }, ...selected.filter(({ name }) => name !== 'id')],
    ...drawn,
  }));
}

const anyone = fc.integer({ min: 0, max: USERS });
const often = ['books', 'books', 'books', 'authors', 'authors', 'publishers', 'comments', 'accounts'];

/** A user's id, and a write. Sign-ups are rare, since hashing a password is slow on purpose. */
export const drawnWrite: Arbitrary<[number, Write]> = mostly(pick(often), fc.constant('users'), 20).chain((resource) =>
  fc.tuple(
    actions[resource]?.includes('restore') ? mostly(fc.constant(1), anyone) : anyone,
    pick(actions[resource] ?? []).chain((action) => writeOf(resource, action)),
  ),
);
