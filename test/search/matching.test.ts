import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { freshDatabase, runSql } from '../support/databases.js';
import { openApi } from '../support/open-api.js';
import { providers } from '../support/services.js';
import { fillIndexes, found, type Library, libraryApi, replaceTitles } from './library.js';

const long = 'Où ça? Große Öfen '.repeat(100).trim();
const titles = [
  'García Márquez',
  'Brontë'.normalize('NFD'),
  "Winter's end",
  'Summer’s end',
  'The red door',
  'A door, red',
  '红楼梦',
  'Łódź, Øresund, Straße, Œuvre',
  'ΟΔΌΣ Ёлка',
  '한국어 がっこう',
  '한국어 がっこう'.normalize('NFD'),
  'かっこ',
  '100% a_b! [x]* 12" c:\\d',
  long,
  'İstanbul Tiếng Việt',
];
const cases: [search: string, ids: number[]][] = [
  ['garcia marquez', [0]],
  ['GARCÍA'.normalize('NFD'), [0]],
  ['bronte', [1]],
  ['Brontë', [1]],
  ['winter’s', [2]],
  ["summer's", [3]],
  ['wínter', [2]],
  ['red door', [4, 5]],
  ['"red door"', [4]],
  ['“red door” the', [4]],
  ['"door, red"', [5]],
  ['"red door', [4, 5]],
  ['楼', [6]],
  ['红楼梦', [6]],
  ['lodz oresund strasse oeuvre', [7]],
  ['stras', [7]],
  ['οδος елка', [8]],
  ['한국어', [9, 10]],
  ['がっこ'.normalize('NFD'), [9, 10]],
  ['かっこ', [11]],
  ['100% a_b! [x]* 12" c:\\d', [12]],
  ['r%d', []],
  ['r_d', []],
  ['r?d', []],
  ['r.d', []],
  [`"${'ou ca? grosse ofen '.repeat(100)}"`, [13]],
  [`"${'ou ca? grosse ofen '.repeat(99)}x"`, []],
  ['istanbul tieng viet', [14]],
];

/** By hand, so that the oracle shares nothing with what it checks. */
const plain: Record<string, string> = {
  ...{ a: 'a', A: 'a', á: 'a', 'a\u0301': 'a', Ắ: 'a', e: 'e', É: 'e', 'e\u0323\u0302': 'e', æ: 'ae', Ǽ: 'ae' },
  ...{ s: 's', S: 's', ß: 'ss', š: 's', l: 'l', Ł: 'l', o: 'o', ø: 'o', œ: 'oe', б: 'б', Б: 'б', ς: 'σ', Σ: 'σ' },
  ...{ "'": "'", '’': "'", 楼: '楼', '😀': '😀', '%': '%', '*': '*', '[': '[', '\\': '\\', ' ': ' ', Ա: 'ա', ա: 'ա' },
};
const pieces = Object.keys(plain);
const folded = (text: readonly string[]): string => text.map((piece) => plain[piece]).join('');

describe.each(providers)('a search on %s', (provider) => {
  let library: Library;
  beforeAll(async () => {
    const database = await freshDatabase(provider, 'library');
    // There a unique title must be short, and differ in more than its accents.
    if (provider === 'mysql')
      await runSql(database.url, 'alter table Work drop index Work_title_key, modify title text not null');
    library = await openApi(libraryApi(), database.url);
    return database.drop;
  });
  afterAll(() => library.close());

  it('finds what people type', async () => {
    await replaceTitles(library, titles);
    for (const [search, ids] of cases) {
      for (const resource of ['works', 'scanned_works'])
        expect(await found(library, resource, search), search).toEqual(ids);
    }
    const { data } = await library.graphql('{ works(search: "“garcia marquez”") { nodes { id } } }');
    expect(data.works.nodes).toEqual([{ id: 0 }]);
  });

  it('leaves exact filters exact', async () => {
    await replaceTitles(library, titles);
    expect(await found(library, 'works', '', { title: 'Garcia Marquez' })).toEqual([]);
    expect(await found(library, 'works', '', { title: 'García Márquez' })).toEqual([0]);
  });

  it('orders by relevance, with every pagination and on both surfaces', async () => {
    const { db } = library;
    await replaceTitles(library, [
      'Bored',
      'A red door',
      'Redder',
      'RÉD',
      'Door, red',
      'Blue',
      'Green',
      'Red door',
      'Tired',
    ]);
    await db.writer.create({ data: { id: 100, name: 'Red', copy: 'Red', works: { connect: { id: 5 } } } });
    // Neither a hidden writer nor a hidden value earns a point.
    await db.writer.create({
      data: { id: 101, name: 'Red', copy: 'Red', is_public: false, works: { connect: [{ id: 6 }, { id: 8 }] } },
    });
    await db.work.update({ where: { id: 8 }, data: { note: 'red', is_public: false } });
    for (const resource of ['works', 'scanned_works']) {
      expect(await found(library, resource, 'red', { ordering: '-relevance' })).toEqual([3, 2, 5, 7, 1, 4, 0, 8]);
      expect(await found(library, resource, 'red door', { ordering: '-relevance' })).toEqual([7, 1, 4]);
    }
    expect(await found(library, 'works', '', { ordering: '-relevance,-id' })).toEqual([8, 7, 6, 5, 4, 3, 2, 1, 0]);
    const second = await library.rest('GET', '/api/works/?search=red&ordering=-relevance&page_size=3&page=2');
    expect(second.body.results.map(({ id }) => id)).toEqual([7, 1, 4]);

    const walked: number[] = [];
    for (let next = '/api/ranked_works/?search=red'; next; ) {
      const { body } = await library.rest('GET', next);
      walked.push(...body.results.map(({ id }) => id));
      next = body.next;
    }
    expect(walked).toEqual([3, 7, 2, 5, 4, 1, 8, 0]);
    const page = `query ($before: String) { works(search: "red", ordering: [relevance_desc], last: 3, before: $before) {
      nodes { id } pageInfo { startCursor } } }`;
    const before = (await library.graphql(page)).data.works.pageInfo.startCursor;
    expect((await library.graphql(page, { before })).data.works.nodes).toEqual([{ id: 5 }, { id: 7 }, { id: 1 }]);
    await db.writer.deleteMany();
  });

  it('gives the rows of an oracle, and none for what is hidden', async () => {
    const { db } = library;
    const text = fc.array(fc.constantFrom(...pieces), { minLength: 3, maxLength: 9 });
    const seed = Number(process.env.PARITY_SEED ?? 2024);
    const texts = fc.sample(text, { seed, numRuns: 100, unbiased: true });
    const at = (index: number): string[] => texts[index] as string[];
    const writers = [0, 1, 2, 3, 4, 5, 6, 7].map((id) => ({ id, name: at(80 + id), is_public: id % 4 > 0 }));
    const works = texts.slice(0, 40).map((title, id) => ({
      ...{ id, title: [...title, ...'e'.repeat(id)], note: at(40 + id), shelf: id % 7 },
      ...{ is_public: id % 3 > 0, is_delete: id % 11 === 0 },
      writers: writers.filter((writer) => (id + writer.id) % 5 === 0),
    }));
    await db.work.deleteMany();
    for (const { id, name, is_public } of writers)
      await db.writer.create({ data: { id, is_public, name: name.join(''), copy: name.join('') } });
    for (const number of [1, 2, 3, 4, 5, 6]) {
      const label = at(90 + number).join('');
      await db.shelf.create({ data: { room: 'hall', number, label, copy: label } });
    }
    for (const { title, note, shelf, writers, ...rest } of works) {
      const place = shelf > 0 ? { shelf_room: 'hall', shelf_number: shelf } : {};
      const text = { title: title.join(''), copy: title.join(''), note: note.join('') };
      await db.work.create({
        data: { ...rest, ...place, ...text, writers: { connect: writers.map(({ id }) => ({ id })) } },
      });
    }

    await fillIndexes(library);

    // A part of some text, with each piece spelt in any of its ways.
    const term = fc
      .tuple(fc.constantFrom(...texts), fc.constantFrom(0, 0, 1, 2), fc.integer({ min: 1, max: 9 }), fc.nat())
      .map(([whole, start, length, choice]) =>
        whole.slice(start, start + length).map((piece) => {
          const same = [plain[piece] as string, ...pieces.filter((other) => plain[other] === plain[piece])];
          return [same[choice % same.length] as string, plain[piece] as string] as const;
        }),
      )
      .map(
        (parts) =>
          [0, 1].map((side) =>
            parts
              .map((part) => part[side])
              .join('')
              .trim(),
          ) as [string, string],
      )
      .filter(([typed]) => typed !== '');
    let matches = 0;
    const property = fc.asyncProperty(fc.array(term, { minLength: 1, maxLength: 2 }), async (terms) => {
      const rowsWhere = (holds: (work: (typeof works)[number], names: string[], term: string) => boolean): number[] =>
        works
          .filter((work) => {
            const names = work.writers.filter((writer) => writer.is_public).map(({ name }) => folded(name));
            return !work.is_delete && terms.every(([, term]) => holds(work, names, term));
          })
          .map(({ id }) => id);
      const anywhere = rowsWhere(({ title, note, shelf, is_public }, names, term) =>
        [...[title, is_public ? note : [], shelf > 0 ? at(90 + shelf) : []].map(folded), ...names].some((text) =>
          text.includes(term),
        ),
      );
      const anchored = rowsWhere(({ title }, names, term) => folded(title).startsWith(term) || names.includes(term));
      const search = terms.map(([typed]) => `"${typed}"`).join(' ');
      for (const prefix of ['', 'scanned_']) {
        expect(await found(library, `${prefix}works`, search), search).toEqual(anywhere);
        expect(await found(library, `${prefix}prefixed_works`, search), search).toEqual(anchored);
      }
      matches += Math.sign(anywhere.length) + Math.sign(anchored.length);
    });
    await fc.assert(property, { seed, numRuns: 40 * Number(process.env.PARITY_SCALE ?? 1), unbiased: true });
    expect(matches).toBeGreaterThan(10);
  });
});
