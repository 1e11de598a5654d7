// Neither database swaps two unique values in one statement, so one row first takes a value that no other has.
import { randomBytes, randomInt, randomUUID } from 'node:crypto';
import type { ActionContext } from '../context/action-context.js';
import { DAY_MS } from '../fields/calendar.js';
import type { Column } from '../models/metadata.js';
import type { Row } from '../models/values.js';
import { plainOperand } from '../registry/conditions.js';
import { aggregate } from '../store/aggregate.js';
import { type Change, isRowChange, removesRow, rowChange } from '../store/changes.js';
import { byColumns } from '../store/lookups.js';
import { decimalPlacesOf, toStored } from '../store/stored.js';
import { tryStoreChanges } from '../store/writes.js';
import type { FreeUniqueValues } from './order.js';

/** How far to look from a value, and how many texts to draw. A check constraint may refuse any of them. */
const TRIES = 12;

function shifted(column: Column, value: unknown, steps: number): unknown {
  if (typeof value === 'bigint') return value + BigInt(steps);
  if (value instanceof Date)
    return new Date(value.getTime() + steps * (column.native?.name === 'Date' ? DAY_MS : 1000));
  const places = decimalPlacesOf(column) ?? 0;
  return column.type === 'Decimal' ? (Number(value) + steps / 10 ** places).toFixed(places) : Number(value) + steps;
}

function texts({ native }: Column, current: string): string[] {
  if (native?.name === 'Uuid') return [randomUUID()];
  const drawn = (length: number): string => Array.from({ length }, () => randomInt(36).toString(36)).join('');
  // A text that keeps its end, or its letter case, is likelier to pass a check on its form.
  const alike = (): string => {
    const start = drawn(Math.min(4, Math.ceil(current.length / 3)));
    return (
      (current === current.toUpperCase() ? start.toUpperCase() : start) + [...current].slice(start.length).join('')
    );
  };
  return [drawn(Math.min(24, Number(native?.args[0]) || 24)), ...Array.from({ length: TRIES }, alike)];
}

async function candidates(
  context: ActionContext,
  { change, columns }: FreeUniqueValues,
  column: Column,
): Promise<unknown[]> {
  const { model } = change;
  const before = change.before as Row;
  const uses = Object.values(model.relations).filter(({ from }) => from.includes(column.name));
  // A null would cascade to the rows that refer to this column, and any other foreign key would name another row.
  const none = column.nullable && uses.every(({ owner }) => owner) ? [null] : [];
  if (column.list || uses.some(({ owner }) => owner)) return none;
  if (column.type === 'String') return [...none, ...texts(column, before[column.name] as string)];
  if (column.type === 'Bytes') return [...none, randomBytes(16)];
  if (column.type === 'Json') return [...none, randomUUID()];
  if (column.type === 'Boolean' || column.enum)
    return [...none, ...(column.enum?.values.map(({ name }) => name) ?? [true, false])];
  const where = byColumns(
    columns.filter((other) => other !== column),
    [before],
    'collation',
  );
  const operand = plainOperand(column);
  const [most, least] = await aggregate(context, { model, where, visibility: 'all' }, [
    { kind: 'max', operand },
    { kind: 'min', operand },
  ]);
  const near = Array.from({ length: TRIES }, (_, index) => index + 1).flatMap((steps) => [
    shifted(column, most, steps),
    shifted(column, least, -steps),
    shifted(column, before[column.name], steps),
    shifted(column, before[column.name], -steps),
  ]);
  return [...none, ...near];
}

/** Gives the row a temporary value that none of the `changes` wants. Returns false where none fits. */
export async function setTemporaryValue(
  context: ActionContext,
  step: FreeUniqueValues,
  changes: readonly Change[],
): Promise<boolean> {
  const { change } = step;
  const { model, values } = change;
  const columns = step.columns.filter(({ name }) => !model.key?.columns.includes(name));
  for (const column of columns.sort((a, b) => Number(b.name in values) - Number(a.name in values))) {
    const { name } = column;
    const rows = changes
      .filter(isRowChange)
      .flatMap((other) => (other.model === model ? [other.before, other.after] : []));
    const passedOver = new Set(rows.map((row) => toStored(column, row?.[name])));
    passedOver.delete(null);
    for (const value of await candidates(context, step, column)) {
      if (passedOver.has(toStored(column, value))) continue;
      passedOver.add(toStored(column, value));
      if (!(await tryStoreChanges(context, [rowChange('update', model, change.before, { [name]: value }, 'internal')])))
        continue;
      if (!removesRow(change)) values[name] = change.after[name];
      return true;
    }
  }
  return false;
}
