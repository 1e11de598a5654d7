// What `init` should make of awkward.*.sql.
import { expect } from 'vitest';

export const oddValues = {
  sqlite: {
    column_2nd: 'b',
    column_3: '李',
    a_b: 1,
    a_b_2: 2,
    untyped: 1.5,
    mixed: '5',
    huge: '9007199254740993',
    day: '2020-02-29',
    not_a_day: 'soon',
    epoch: 1600000000,
    clock: '10:30',
    picture: 'aGk=',
    doc: { a: [1] },
    constructor_value: 'c',
    twice: 2,
  },
  postgresql: {
    id: '1',
    rating: 'PG-13',
    mood: 'calm',
    moods: ['calm', 'wild'],
    tags: ['a', 'b c'],
    made: 2006,
    cost: '1234.50',
    exact: '12345678901234567890.5',
    day: '2020-02-29',
    picture: 'aGk=',
    doc: { a: [1] },
    markup: '<a/>',
    bits: '101',
    who: 'me',
    twice: '2',
    wait: expect.stringMatching(/3/),
    place: '(1.5,2)',
  },
};

export const omissions = {
  sqlite: [
    'broken: SQLite cannot read it',
    'Oddity.anything: Prisma has no type',
    'Query.ghost: it is served as a plain',
  ],
  postgresql: [
    'broken: it is a materialized view',
    'oddity.words: Prisma has no type',
    'payment_2020: it is a partition',
  ],
};
