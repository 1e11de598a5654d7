// What the manual says that an aggregate gives, in plain JavaScript.
import { Decimal } from '@prisma/client/runtime/client';
import type { Parsed } from '../../support/client.js';
import type { Page } from '../surface.js';
import type { Question, Tables } from './sales.js';

const Exact = Decimal.clone({ precision: 200, rounding: Decimal.ROUND_HALF_UP });

/** The places of a sum and of an average. Without them, a decimal has as few as keep its value. */
const places: Record<string, readonly [sum?: number, average?: number]> = {
  quantity: [0, 4],
  note_count: [0, 4],
  points: [0, 4],
  amount: [2, 6],
  rate: [],
};

const isNumeric = (name: string): boolean =>
  /^(quantity|note_count|points|amount|rate|weight|region$)|count/.test(name);

/** Null is the greatest value. */
function compare(name: string, left: Parsed, right: Parsed): number {
  if (left === null || right === null) return Number(left === null) - Number(right === null);
  if (isNumeric(name)) return new Exact(left).comparedTo(right);
  return left < right ? -1 : Number(left > right);
}

const formats = new Map<string, Intl.DateTimeFormat>();

export function localDay(instant: string, timeZone: string): string {
  const format = formats.get(timeZone) ?? new Intl.DateTimeFormat('sv-SE', { timeZone });
  formats.set(timeZone, format);
  return format.format(new Date(instant));
}

function keyOf(row: Parsed, name: string, timeZone: string): Parsed {
  const [, source, period] = /^(sold_at|due_on)__(\w+)$/.exec(name) ?? [];
  if (!source) return row[name];
  if (row[source] === null) return null;
  const day = source === 'due_on' ? row.due_on : localDay(row.sold_at, timeZone);
  if (period === 'year') return `${day.slice(0, 4)}-01-01`;
  if (period === 'month') return `${day.slice(0, 7)}-01`;
  const date = new Date(day);
  while (period === 'week' && date.getUTCDay() !== 1) date.setUTCDate(date.getUTCDate() - 1);
  return date.toISOString().slice(0, 10);
}

function measure(rows: Parsed[], name: string): Parsed {
  const [, source, kind] = /^(\w+)__(\w+)$/.exec(name) ?? [];
  if (!source) return rows.length;
  const values = rows.map((row) => row[source]).filter((value) => value !== null);
  if (kind === 'count') return values.length;
  if (kind === 'count_distinct') return new Set(values).size;
  if (values.length === 0) return null;
  if (kind === 'min' || kind === 'max') return values.sort((a, b) => compare(source, a, b)).at(kind === 'min' ? 0 : -1);
  const sum = Exact.sum(...values);
  if (source === 'weight') return sum.toNumber() / (kind === 'avg' ? values.length : 1);
  const shown = places[source]?.[kind === 'sum' ? 0 : 1];
  return sum
    .dividedBy(kind === 'avg' ? values.length : 1)
    .toDecimalPlaces(shown ?? 30)
    .toFixed(shown)
    .replace(/^-(?=[0.]+$)/, '');
}

function visibleSales({ Region = [], Sale = [], Note = [] }: Tables, staff: boolean): Parsed[] {
  return Sale.map((sale: Parsed, index) => {
    const region = Region[sale.region_id - 1];
    const shown = region && (staff || !region.is_private);
    const notes = Note.filter(({ sale_id }) => sale_id === index + 1).map(({ text }) => text);
    return {
      ...sale,
      status: sale.status.replace('voided', 'void'),
      ...(sale.is_secret && !staff && { amount: null, sold_at: null }),
      region: shown ? sale.region_id : null,
      region__name: shown ? region.name : null,
      notes,
      note_count: notes.length,
    };
  }).filter(({ is_delete }) => !is_delete);
}

function passes(rows: Parsed[], [name, lookup, value]: NonNullable<Question['having']>): boolean {
  const held = measure(rows, name);
  if (lookup === 'isnull') return (held === null) === value;
  const signs = { exact: [0], gt: [1], gte: [0, 1], lt: [-1], lte: [-1, 0] }[lookup];
  return held !== null && signs?.includes(compare(name, held, value)) === true;
}

export function expectedPage(tables: Tables, question: Question): Page {
  const { groupBy = [], measures = ['count'], timeZone = 'UTC', where = {}, search, having } = question;
  const { ordering = [], size = 100, page = 1 } = question;
  const rows = visibleSales(tables, question.staff === true)
    .filter((row) => !search || row.notes.some((text: string) => text.includes(search)))
    .filter((row) =>
      Object.entries(where).every(([name, value]) =>
        name === 'notes__text' ? row.notes.includes(value) : row[name] === value,
      ),
    );
  const byKeys = new Map<string, Parsed[]>(groupBy.length === 0 ? [['[]', []]] : []);
  for (const row of rows) {
    const keys = JSON.stringify(groupBy.map((name) => keyOf(row, name, timeZone)));
    byKeys.set(keys, [...(byKeys.get(keys) ?? []), row]);
  }
  const valueIn = (group: Parsed[], name: string): Parsed =>
    groupBy.includes(name) ? keyOf(group[0], name, timeZone) : measure(group, name);
  const by = (a: Parsed[], b: Parsed[], term: string): number =>
    term.startsWith('-') ? by(b, a, term.slice(1)) : compare(term, valueIn(a, term), valueIn(b, term));
  const groups = [...byKeys.values()]
    .filter((group) => !having || passes(group, having))
    .sort((a, b) => [...ordering, ...groupBy].map((term) => by(a, b, term)).find(Boolean) ?? 0);
  return {
    rows: groups
      .slice(size * (page - 1), size * page)
      .map((group) => Object.fromEntries([...groupBy, ...measures].map((name) => [name, valueIn(group, name)]))),
    count: groups.length,
    hasNext: groups.length > size * page,
  };
}
