// Files as people save them give the clean file's result, or a message that names the cause.
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import type { Parsed } from '../../support/client.js';
import { openStockroom, type Stockroom, sendCsv } from './stockroom.js';

let app: Stockroom;
beforeAll(async () => {
  app = await openStockroom('sqlite');
});
afterAll(() => app.close());

async function create(file: string | Buffer, query = ''): Promise<Parsed> {
  await app.db.item.deleteMany();
  return (await sendCsv(app, 'POST', `items/bulk/?${query}`, file, 'keeper')).body;
}
const latin1 = (text: string): Buffer => Buffer.from(text, 'latin1');
const containing = (text: string): unknown => [expect.stringContaining(text)];

describe('a saved file', () => {
  const clean = 'name,price,is_sold\nCafé,1.50,true\n"Müller, Jo",2,false\n';
  const semicolons = 'name;price;is_sold\r\nCafé;1,50;WAHR\r\nMüller, Jo;2;FALSCH\r\n';

  it.each<[string, string | Buffer]>([
    ['clean', clean],
    ['a byte-order mark', `\ufeff${clean}`],
    ['UTF-16 with tabs', Buffer.from(`\ufeff${semicolons.replaceAll(';', '\t')}`, 'utf16le')],
    ['Windows-1252', latin1(semicolons)],
    ['a line that names the separator', `sep=|\n${semicolons.replaceAll(';', '|')}`],
    ['mixed line ends and none at the end', clean.replace('\n', '\r').replace('true\n', 'true\r\n').trimEnd()],
    ['a title and empty rows', `Stock, as counted;;\n;;\n\n${semicolons.replace('WAHR', 'WAHR\n ; ;')};;\n`],
    ['a title that names a field', `Name\n${clean}`],
    ['another spelling of the header', clean.replace('name,price,is_sold', ' NAME ,Price,Is Sold?')],
    ['spaces after the commas', 'price, name, is_sold\n1.50, Café, Yes\n2, "Müller, Jo", no'],
    ['padding in empty cells', 'name; note; price; is_sold\nCafé; ; 1.5; y\nMüller, Jo; ; 2; n'],
    ['an empty column', clean.replaceAll('\n', ',\n')],
    ['a repeated header', clean.replace('true\n', 'true\nname,price,is_sold\n')],
    ['quotes round everything', '"name","price","is_sold","note"\n"Café","1.50","1",""\n"Müller, Jo","2","",""'],
  ])('is read with %s', async (_, file) => {
    expect(await create(file, 'fields=name,price,is_sold,note')).toEqual([
      { name: 'Café', price: '1.50', is_sold: true, note: null },
      { name: 'Müller, Jo', price: '2.00', is_sold: false, note: null },
    ]);
  });

  it.each(['Señor', 'crème brûlée', 'São João', 'Größe', 'Søren', 'ÉMILE', 'voilà £5'])(
    'keeps %s in Windows-1252',
    async (name) => {
      expect(await create(latin1(`name\n${name}`), 'fields=name')).toEqual([{ name }]);
    },
  );

  it.each([
    ['windows-1250', 'c8 61 70 65 6b', 'Čapek'],
    ['windows-1250', '57 61 b3 ea 73 61', 'Wałęsa'],
    ['windows-1250', '47 64 61 f1 73 6b', 'Gdańsk'],
    ['windows-1251', 'cc e8 f0', 'Мир'],
    ['gbk', 'ba ec c2 a5 c3 ce', '红楼梦'],
    ['macintosh', '43 61 66 8e', 'Café'],
  ])('asks before it reads %s as Western (%s)', async (charset, hex, name) => {
    const file = Buffer.concat([latin1('name\n'), Buffer.from(hex.replaceAll(' ', ''), 'hex')]);
    expect((await create(file)).detail).toMatch(/line 2 .*\?charset=/);
    expect(await create(file, `fields=name&charset=${charset}`)).toEqual([{ name }]);
  });

  it.each<[string | Buffer, string]>([
    ['name,note\na,"open\nb,c\n', 'quote in row 2'],
    ['name,note\na,5" disk\n"b,c\nd,"e"\n', 'quote in row 3'],
    ['a,1,true\nname,price,is_sold\nb,2,true', 'Row 1 looks like data'],
    [latin1('PK\x03\x04rest'), 'workbook'],
    ['\n\n', 'empty'],
  ])('is refused when it cannot be a table: %j', async (file, cause) => {
    expect((await create(file)).detail).toContain(cause);
  });

  it('is not misled by a cell that looks like a header', async () => {
    const note = '\nname|count|price\nb|1|2\n';
    expect(await create(`name,note\na,"${note}"`, 'fields=name,note')).toEqual([{ name: 'a', note }]);
  });

  it('does not store a total or a note as a row', async () => {
    const file = 'name,count\na,1\nb,2\n';
    for (const footer of ['Total,3', 'Counted by Jo', '\nCounted by Jo,'])
      expect(Object.values((await create(file + footer)).rows)).toEqual([
        { non_field_errors: containing('a total or a note') },
      ]);
    expect(await create(`${file}Total,4`)).toHaveLength(3);
  });

  it('has each column known or ignored by name', async () => {
    const file = 'Stock\nname,Prise,Colour,,NAME\na,1,red,x,b';
    expect((await create(file)).rows).toEqual({
      2: {
        Prise: containing('Did you mean "price"?'),
        Colour: containing('?ignore_columns=Colour'),
        D: containing('no name'),
        NAME: containing('Column A'),
      },
    });
    expect(await create('name,Colour,\na,red,x', 'fields=name&ignore_columns=colour,C')).toEqual([{ name: 'a' }]);
    expect((await create('name,shelf.name\na,top')).rows[1]).toEqual({
      'shelf.name': containing('Add a column "shelf"'),
    });
    expect((await create('name,price\na,1,50')).rows[2]).toEqual({ non_field_errors: containing('3 cells') });
  });
});

describe('a cell', () => {
  const column = (name: string, cells: string[]): string =>
    [`name;${name}`, ...cells.map((cell, index) => `row ${index};${cell}`)].join('\n');

  it.each<[string, string[], unknown[], string?]>([
    ['price', ['1.234,5', '1.234', '(3,10)', '−2 €', '1 000'], ['1234.50', '1234.00', '-3.10', '-2.00', '1000.00']],
    [
      'price',
      ['$1,234.50', '1,234', '.5', "1'000", '1,23,456'],
      ['1234.50', '1234.00', '0.50', '1000.00', '123456.00'],
    ],
    ['weight', ['1.234'], [1234], 'decimal_mark=comma'],
    ['weight', ['1,234', '0,125', '1E+3'], [1.234, 0.125, 1000]],
    ['count', ['1,000,000', '1,000', '7.0', ' 8 ', '1.125E+03'], [1_000_000, 1000, 7, 8, 1125]],
    ['made_on', ['01/02/2024', '31/1/2024'], ['2024-02-01', '2024-01-31']],
    ['made_on', ['01/02/2024', '1/31/2024 12:00:00 AM'], ['2024-01-02', '2024-01-31']],
    ['made_on', ['01/02/2024'], ['2024-01-02'], 'date_order=mdy'],
    [
      'made_on',
      ['1.2.2024', '2024/2/1', '1-Feb-2024', 'Thursday, February 1, 2024', '2024年2月1日'],
      Array(5).fill('2024-02-01'),
    ],
    ['seen_at', ['1/31/2024 1:05 PM', '2024-01-31 14:05:00+01:00'], Array(2).fill('2024-01-31T13:05:00.000Z')],
    ['opens', ['12:30 am', '9:00'], ['00:30:00', '09:00:00']],
    ['grade', ['A', 'fair'], ['a', 'b']],
    ['tags', ['1, 2', '3', '[1]', ''], [[1, 2], [3], [1], []]],
    ['note', ['5" disk', '="007"', 'NULL', ''], ['5" disk', '007', 'NULL', null]],
  ])('of %s reads %j', async (name, cells, values, query = '') => {
    expect(await create(column(name, cells), `fields=${name}&${query}`)).toEqual(
      values.map((value) => ({ [name]: value })),
    );
  });

  it.each<[string, string[], string, string?]>([
    ['weight', ['1.234'], 'may mean 1.234 or 1234. Add ?decimal_mark=point'],
    ['count', ['1.000'], '?decimal_mark'],
    ['weight', ['1,234', '1.5', '2,5'], '?decimal_mark'],
    ['weight', ['1.5'], 'does not have the decimal mark', 'decimal_mark=comma'],
    ['made_on', ['01/02/2024'], 'may mean 2024-02-01 or 2024-01-02. Add ?date_order=dmy'],
    ['made_on', ['01/02/2024', '13/01/2024', '01/13/2024'], '?date_order'],
    ['made_on', ['1/31/24'], 'four digits'],
    ['made_on', ['45322'], 'four digits'],
    ['big', ['1.23457E+15'], 'lost digits'],
    ['is_sold', ['maybe'], 'true'],
  ])('of %s is refused for %j', async (name, cells, cause, query) => {
    expect((await create(column(name, cells), query)).rows).toEqual({ 2: { [name]: containing(cause) } });
  });
});
