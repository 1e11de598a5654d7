// Dates and times as spreadsheets show them, respelt as ISO 8601 for their fields to check.
import { asciiDigits } from '../../fields/numerals.js';
import type { DateOrder } from './options.js';

const MOST_LENGTH = 80;
const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const YEAR_FIRST = /^(\d{4})(?:[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[日.]?|(\d\d)(\d\d))$/;
const YEAR_LAST = /^(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4})$/;
const DAY_AND_NAME = /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[- ](?<name>[a-z]{3,})\.?,?[- ](?<year>\d{4})$/i;
const NAME_AND_DAY = /^(?<name>[a-z]{3,})\.?[- ](?<day>\d\d?)(?:st|nd|rd|th)?,?[- ](?<year>\d{4})$/i;
const CLOCK = /(?:^|,? |T)(\d\d?:\d\d.*)$/;

const tidy = (cell: string): string => asciiDigits(cell.normalize('NFKC')).replace(/\s+/g, ' ');

function isoDay(year = '', month = '', day = ''): string | undefined {
  const fits = Number(month) >= 1 && Number(month) <= 12 && Number(day) <= 31;
  return fits ? `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}` : undefined;
}

function readDay(text: string, order: DateOrder): string | undefined {
  const [, year, ...rest] = YEAR_FIRST.exec(text) ?? [];
  if (year) return isoDay(year, ...rest.filter(Boolean));
  const [, first, second, last] = YEAR_LAST.exec(text) ?? [];
  if (last) return order === 'dmy' ? isoDay(last, second, first) : isoDay(last, first, second);
  const named = (DAY_AND_NAME.exec(text) ?? NAME_AND_DAY.exec(text))?.groups;
  const name = named?.name?.toLowerCase();
  return name && isoDay(named?.year, String(MONTHS.findIndex((month) => month.startsWith(name)) + 1), named?.day);
}

/** On the 24-hour clock. */
export function readTime(cell: string): string {
  const text = tidy(cell)
    .replace(/ ?(?:UTC|GMT)(?=[+-]\d)/i, '')
    .replace(/ ?(?:UTC|GMT)$/i, 'Z');
  const [, hour, rest, half, zone] = /^(0?[1-9]|1[0-2])(:[\d:.]+) ?([ap])\.?m\.?(.*)$/i.exec(text) ?? [];
  if (!half) return text;
  return `${(Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0)}${rest}${zone}`;
}

/** The day, with its time if it has one, if the cell is a date where days and months come in this order. */
export function readDate(cell: string, order: DateOrder): string | undefined {
  if (cell.length > MOST_LENGTH) return undefined;
  if (/^\d{4}-\d\d-\d\d(?:T[\d:.]+Z)?$/.test(cell)) return cell;
  const text = tidy(cell).replace(WEEKDAY, '');
  const clock = CLOCK.exec(text);
  const day = readDay(text.slice(0, clock?.index), order);
  return day && clock ? `${day}T${readTime(clock[1] as string)}` : day;
}

/** Whether it is a date whose century would be a guess, or the count of days that a spreadsheet keeps for one. */
export const lacksYear = (cell: string): boolean =>
  /^(?:\d\d?[-/. ](?:\d\d?|[a-z]{3,})[-/. ]\d\d(?: |$)|\d{5}(?:[.,]\d+)?$)/i.test(cell);
