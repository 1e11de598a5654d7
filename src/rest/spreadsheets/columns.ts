// Which field each column of a header means.
import { type Message, message } from '../../errors/message.js';
import { intendedName } from '../../errors/options.js';
import type { FieldType } from '../../fields/field-type.js';
import type { Field, KeyPart, Serializer } from '../../registry/compiled.js';
import type { Step } from '../../registry/conditions.js';
import { isReverse } from '../../registry/foreign-keys.js';
import { columnLetter, excerpt, SheetErrors } from './errors.js';
import type { ImportOptions } from './options.js';
import { isEmpty, type Sheet } from './records.js';

/** Where the cells of a column go. With neither a field nor a key's type, it is read-only and they go nowhere. */
export interface Target {
  readonly path: readonly string[];
  /** The nested objects that it is inside, outermost first. */
  readonly holders: readonly Field[];
  readonly field?: Field;
  readonly keyType?: FieldType;
}

export interface SheetColumn extends Target {
  readonly index: number;
  /** As the file spells it. */
  readonly title: string;
}

/** What the rows of a file are read as. */
export interface ImportShape {
  readonly input: Serializer;
  /** Its fields may be columns too, as in an export. */
  readonly shown: readonly Serializer[];
  /** What finds the row to change. Empty when rows are created. */
  readonly lookup: readonly KeyPart[];
}

type Fold = (name: string) => string;

const MOST_TITLE_LENGTH = 300;
const exactly: Fold = (name) => name;
const loosely: Fold = (name) =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N}]/gu, '');

export const isWritten = ({ field, keyType }: Target): boolean => field !== undefined || keyType !== undefined;

/** A copy of a row gets copies of the rows that it owns, so the keys of those are left out. */
export const ownsRows = (field: Field): boolean =>
  field.kind === 'relation' && field.steps.length === 1 && field.steps.every(({ relation }) => isReverse(relation));

class ColumnFinder {
  constructor(
    private readonly fold: Fold,
    private readonly creates: boolean,
  ) {}

  /** Every target that the text could name. */
  within({ fields }: Serializer, key: readonly KeyPart[], text: string): Target[] {
    const part = key.find(({ name }) => this.fold(name) === text && !fields.get(name)?.input);
    if (part) return [{ path: [part.name], holders: [], keyType: part.type }];
    return [...fields.values()].flatMap((field): Target[] => {
      if (this.fold(field.name) === text)
        return [{ path: [field.name], holders: [], field: field.input ? field : undefined }];
      const prefix = this.fold(`${field.name}.`);
      return prefix && text.startsWith(prefix) ? this.below(field, text.slice(prefix.length)) : [];
    });
  }

  private below(field: Field, text: string): Target[] {
    if (field.kind === 'value' || field.many) return [];
    const isLink = field.kind === 'relation' && field.write === 'link';
    const part = isLink && field.input && field.key.find(({ name }) => this.fold(name) === text);
    if (part && field.key.length === 1) return [{ path: [field.name], holders: [], field }];
    if (part) return [{ path: [field.name, part.name], holders: [field], keyType: part.type }];
    if (!field.target) return [];
    const key = this.creates && ownsRows(field) ? [] : field.target.key;
    return this.within(field.target, key, text).map((inner) => {
      const place = { path: [field.name, ...inner.path], holders: [field, ...inner.holders] };
      return field.input && !isLink ? { ...inner, ...place } : place;
    });
  }
}

/** A name as it is declared wins. Failing that, letter case, spaces and punctuation do not count. */
export function findTarget({ input, shown, lookup }: ImportShape, title: string): Target | undefined {
  if (title.length > MOST_TITLE_LENGTH) return undefined;
  for (const fold of [exactly, loosely]) {
    for (const serializer of new Set([input, ...shown])) {
      const found = new ColumnFinder(fold, lookup.length === 0).within(serializer, lookup, fold(title));
      const [best, second] = found.sort((one, other) => one.path.length - other.path.length);
      if (best && second?.path.length === best.path.length) return undefined;
      if (best) return serializer === input ? best : { path: best.path, holders: [] };
    }
  }
  return undefined;
}

function unknownColumn({ input, lookup }: ImportShape, title: string, option: string): Message {
  const names = [...input.fields.values()].flatMap((field) => {
    const nests = field.kind === 'object' || (field.kind === 'relation' && field.write === 'nested');
    const inner = nests && !field.many ? [...(field.target?.fields.keys() ?? [])] : [];
    return field.input ? [field.name, ...inner.map((name) => `${field.name}.${name}`)] : [];
  });
  const known = [...new Set([...lookup.map(({ name }) => name), ...names])];
  const meant = intendedName(title.replaceAll(' ', '_'), known);
  if (meant) return message('sheetMisspeltColumn', { title, meant, option });
  return message('sheetUnknownColumn', { title, known: known.join(', '), option });
}

/** The paths of the columns in which a relation shows the value of its foreign key. */
function pathsShowing(field: Field, { column }: KeyPart): string[] {
  if (field.kind !== 'relation' || field.steps.length !== 1) return [];
  const { owner, from, to } = (field.steps[0] as Step).relation;
  if (!owner || `${from}` !== column.name) return [];
  const isTarget = (part: KeyPart): boolean => `${to}` === part.column.name;
  const nested = (field.target?.key ?? []).filter(isTarget).map(({ name }) => `${field.name}.${name}`);
  return field.key.every(isTarget) ? [field.name, ...nested] : nested;
}

/** A key may be made of foreign keys, which an export shows as relations. Their columns then also find the row. */
function withKeyColumns({ input, shown, lookup }: ImportShape, columns: readonly SheetColumn[]): SheetColumn[] {
  const fields = [input, ...shown].flatMap((serializer) => [...serializer.fields.values()]);
  const keys = lookup.flatMap((part): SheetColumn[] => {
    if (columns.some((column) => column.path[0] === part.name && isWritten(column))) return [];
    const paths = fields.flatMap((field) => pathsShowing(field, part));
    const found = columns.find(({ path }) => paths.includes(path.join('.')));
    return found
      ? [{ index: found.index, title: found.title, path: [part.name], holders: [], keyType: part.type }]
      : [];
  });
  return [
    ...columns.filter((column) => isWritten(column) || !keys.some(({ index }) => index === column.index)),
    ...keys,
  ];
}

/** What the header as a whole lacks. */
function checkComplete(
  shape: ImportShape,
  columns: readonly SheetColumn[],
  add: (title: string, text: Message) => void,
) {
  const isGiven = (name: string): boolean => columns.some((column) => column.path[0] === name && isWritten(column));
  for (const { name } of shape.lookup) if (!isGiven(name)) add(name, message('sheetNeedsKey', { name }));
  if (shape.lookup.length > 0) return;
  // Other columns of a related row do not link it, and new rows would be left without it.
  for (const { title, holders } of columns) {
    const [field] = holders;
    if (field?.kind === 'relation' && field.write === 'link' && field.input && !isGiven(field.name))
      add(title, message('sheetNeedsLink', { name: field.name, key: field.key.map(({ name }) => name).join(', ') }));
  }
}

/** Throws for a column that holds anything and means nothing, unless the client has asked to ignore it. */
export function readHeader(shape: ImportShape, { header, rows }: Sheet, options: ImportOptions): SheetColumn[] {
  const errors = new SheetErrors();
  const add = (title: string, text: Message): void => errors.add(header.number, title, text);
  const option = options.spell('ignore_columns');
  const ignored = new Set(options.ignoreColumns.map((name) => loosely(name) || name.trim()));
  const columns: SheetColumn[] = [];
  for (const [index, cell] of header.cells.entries()) {
    const given = (cell ?? '').trim();
    const title = excerpt(given) || columnLetter(index);
    if (ignored.has(loosely(given || title) || given)) continue;
    const target = findTarget(shape, given);
    const twin = target && columns.find((column) => isWritten(column) && `${column.path}` === `${target.path}`);
    if (!given) {
      if (rows.some(({ cells }) => !isEmpty(cells[index])))
        add(title, message('sheetUnnamedColumn', { title, option }));
    } else if (!target) add(title, unknownColumn(shape, title, option));
    else if (twin) add(title, message('sheetRepeatedColumn', { other: columnLetter(twin.index) }));
    else columns.push({ ...target, index, title });
  }
  for (const { title, holders } of columns.filter(isWritten)) {
    const whole = columns.find(({ field }) => field && holders.includes(field));
    if (whole) add(title, message('sheetRepeatedColumn', { other: columnLetter(whole.index) }));
  }
  errors.throwAny();
  const keyed = withKeyColumns(shape, columns);
  checkComplete(shape, keyed, add);
  errors.throwAny();
  return keyed;
}
