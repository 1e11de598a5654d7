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
  mysql: {
    id: '1',
    rating: 'PG-13',
    mood: 'calm',
    stray: '',
    face: '😀',
    extras: 'map,key ring',
    made: 2006,
    padded: 7,
    large: 4000000000,
    huge: '18446744073709551615',
    small: 255,
    flag: false,
    stage: 3,
    one_bit: true,
    bits: 'AAU=',
    ratio: 0.1,
    exact: '12345678901234567890.5',
    day: '2020-02-29',
    moment: '2020-02-29T08:00:00.123456Z',
    picture: 'aGk=',
    doc: { a: [1] },
    western: 'Åsa',
    unseen: 3,
    twice: '2',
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
  mysql: [
    'broken: the server cannot read it',
    'oddity.place: Prisma has no type',
    'relic: its engine, MyISAM, has no transactions',
    'crate.family: it is served as a plain value',
    'crate.depot_id: it is served as a plain value',
  ],
};

export const timeDefaults = {
  sqlite: "(datetime('now', 'localtime'))",
  postgresql: 'now()',
  mysql: 'CURRENT_TIMESTAMP',
};

/** What a create sends, and the defaults that it should get back too. */
export const oddWrites = {
  sqlite: [{ day: '2021-01-31' }, {}],
  postgresql: [{ rating: '中', moods: ['wild'], mood: 'wild' }, {}],
  mysql: [
    { rating: "it's, \\", mood: 'wild', extras: 'key ring', large: 4294967295, stage: 4 },
    { doc: { é: '"x' }, quoted: 'it\'s \\ "x"\n', word: 'NULL', smile: '😀', essay: "née \\ 'x'", one_bit: true },
  ],
};
