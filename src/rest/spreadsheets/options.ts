// What a client can say about its file, where the file itself does not tell.
import { ValidationError } from '../../errors/client.js';
import { message } from '../../errors/message.js';
import type { Spelling } from '../../registry/names.js';
import type { QueryParameter, QueryParams } from '../contracts.js';
import { joinedValues, lastValue } from '../query.js';

export const SEPARATORS = { comma: ',', semicolon: ';', tab: '\t', pipe: '|' } as const;
const DECIMAL_MARKS = { point: '.', comma: ',' } as const;
const DATE_ORDERS = { dmy: 'dmy', mdy: 'mdy' } as const;

export type DecimalMark = '.' | ',';
export type DateOrder = keyof typeof DATE_ORDERS;

export interface ImportOptions {
  readonly charset: string | undefined;
  readonly separator: string | undefined;
  readonly decimalMark: DecimalMark | undefined;
  readonly dateOrder: DateOrder | undefined;
  readonly ignoreColumns: readonly string[];
  /** Spells an option's name for a message. */
  readonly spell: Spelling;
}

const oneOf = (choices: object) => ({ type: 'string', enum: Object.keys(choices) });

export const importParameters: readonly QueryParameter[] = [
  { name: 'charset', description: 'For CSV: its encoding, such as `windows-1250`.', schema: { type: 'string' } },
  { name: 'separator', description: 'For CSV: what is between its cells.', schema: oneOf(SEPARATORS) },
  { name: 'decimal_mark', description: 'For CSV: what comes before a fraction.', schema: oneOf(DECIMAL_MARKS) },
  { name: 'date_order', description: 'For CSV: whether the day or the month is first.', schema: oneOf(DATE_ORDERS) },
  { name: 'ignore_columns', description: 'For CSV: comma-separated columns to leave out.', schema: { type: 'string' } },
];

export function readImportOptions(given: QueryParams, spell: Spelling): ImportOptions {
  function chosen<Value>(option: string, choices: Readonly<Record<string, Value>>): Value | undefined {
    const text = lastValue(given, spell(option));
    if (!text) return undefined;
    const [, value] = Object.entries(choices).find(([name, one]) => name === text || one === text) ?? [];
    if (value !== undefined) return value;
    throw new ValidationError({ [spell(option)]: message('choice', { choices: Object.keys(choices).join(', ') }) });
  }
  return {
    charset: lastValue(given, 'charset') || undefined,
    separator: chosen('separator', SEPARATORS),
    decimalMark: chosen('decimal_mark', DECIMAL_MARKS),
    dateOrder: chosen('date_order', DATE_ORDERS),
    ignoreColumns: joinedValues(given, spell('ignore_columns'))?.split(',') ?? [],
    spell,
  };
}
