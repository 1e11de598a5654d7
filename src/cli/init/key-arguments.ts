// What Prisma must be told of a key on MySQL, beyond its fields.
import type { PlannedField, PlannedModel } from './planned.js';

export interface KeyArguments {
  /** By column: the length of one whose beginning alone is indexed. */
  readonly ofFields: ReadonlyMap<string, string>;
  /** The index's name, if the one that Prisma would make up is another key's too. */
  readonly ofKey?: string;
}

/** Prisma cuts a name to 64 characters, with its `_key`. */
const LONGEST_STEM = 60;

export const withArguments = (name: string, stated: string | undefined): string =>
  stated ? `${name}(${stated})` : name;

export function keyArguments({ table, keys }: PlannedModel, key: readonly PlannedField[]): KeyArguments {
  const namesOf = (fields: readonly PlannedField[]): string[] => fields.map(({ column }) => column.name);
  const index = table.indexes?.find(({ columns }) => columns.join('\0') === namesOf(key).join('\0'));
  const implied = (fields: readonly PlannedField[]): string =>
    [table.name, ...namesOf(fields)].join('_').slice(0, LONGEST_STEM);
  const isTaken =
    keys.indexOf(key) > 0 && keys.slice(1).some((other) => other !== key && implied(other) === implied(key));
  return {
    ofFields: new Map(Array.from(index?.lengths ?? [], ([column, length]) => [column, `length: ${length}`])),
    ofKey: index && isTaken ? `map: ${JSON.stringify(index.name)}` : undefined,
  };
}

/** Prisma takes `autoincrement()` there only on a field that an index starts with. */
export function isUnindexedNumber({ table, keys }: PlannedModel, field: PlannedField): boolean {
  return (
    table.indexes !== undefined && field.column.numbered && keys.length > 0 && !keys.some(([first]) => first === field)
  );
}
