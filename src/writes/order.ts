// The order in which a plan's changes can be stored, and which of them can share a statement.
import type { Column, Model } from '../models/metadata.js';
import type { Row } from '../models/values.js';
import { columnsOf } from '../registry/catalog.js';
import { type Change, hasValues, isRowChange, type RowChange, removesRow } from '../store/changes.js';
import { identityOf, isSameValue } from '../store/stored.js';
import type { ValidatedInput } from './validation/validated-input.js';

/** A row must give up its unique values before its own change can be stored, as in a swap. */
export interface FreeUniqueValues {
  readonly action: 'setTemporaryValue';
  readonly change: RowChange;
  readonly columns: readonly Column[];
}

/** The values that a row holds under each unique constraint, as texts. */
function uniqueValues(model: Model, row: Row | undefined): Map<string, Column[]> {
  const values = new Map<string, Column[]>();
  for (const unique of row ? model.uniques : []) {
    const columns = columnsOf(model, unique.columns);
    if (row && columns.every(({ name }) => row[name] !== null && row[name] !== undefined))
      values.set(`${model.name} ${unique.name} ${identityOf(columns, row)}`, columns);
  }
  return values;
}

/** The unique values that `row` has and `other` has not. */
function valuesOnlyIn(model: Model, row: Row | undefined, other: Row | undefined): [string, Column[]][] {
  const shared = uniqueValues(model, other);
  return [...uniqueValues(model, row)].filter(([value]) => !shared.has(value));
}

/** Each change comes after those that it depends on, and after the one that frees a unique value which it takes. */
export function order(changes: readonly Change[], hooked: ReadonlyMap<Change, unknown>): (Change | FreeUniqueValues)[] {
  const isOrdered = (change: Change): change is RowChange => isRowChange(change) && !hooked.has(change);
  const holders = new Map<string, RowChange>();
  for (const change of changes.filter(isOrdered)) {
    const { model, before, after } = change;
    if (!before || !(hasValues(change) || removesRow(change))) continue;
    for (const [value] of valuesOnlyIn(model, before, removesRow(change) ? undefined : after))
      holders.set(value, change);
  }
  const steps: (Change | FreeUniqueValues)[] = [];
  const started = new Set<Change>();
  const done = new Set<Change>();
  function visit(change: Change): void {
    if (started.has(change)) return;
    started.add(change);
    change.dependsOn.forEach(visit);
    const taken = holders.size > 0 && isOrdered(change) ? valuesOnlyIn(change.model, change.after, change.before) : [];
    for (const [value, columns] of taken) {
      const holder = holders.get(value);
      if (!holder) continue;
      if (holder.action === 'update' && holder.dependsOn.every((other) => done.has(other))) visit(holder);
      if (!done.has(holder)) steps.push({ action: 'setTemporaryValue', change: holder, columns });
    }
    steps.push(change);
    done.add(change);
  }
  changes.forEach(visit);
  return steps;
}

function haveSameValues({ model, values, references }: RowChange, other: RowChange): boolean {
  const names = Object.keys(values);
  return (
    names.length === Object.keys(other.values).length &&
    references.length === other.references.length &&
    references.every(({ target }, index) => target === other.references[index]?.target) &&
    columnsOf(model, names).every(
      (column) =>
        column.name in other.values &&
        !model.key?.columns.includes(column.name) &&
        isSameValue(column, values[column.name], other.values[column.name]),
    )
  );
}

function areAlike(first: Change, next: Change): boolean {
  if (first.action !== next.action) return false;
  if (!isRowChange(first) || !isRowChange(next)) return 'step' in first && 'step' in next && first.step === next.step;
  if (first.model !== next.model) return false;
  if (first.action !== 'create') return haveSameValues(first, next);
  // In an insert of several rows, a column that one of them leaves out is null.
  return Object.values(first.model.columns).every(
    ({ name, default: stated }) => !stated || name in first.values === name in next.values,
  );
}

/** Joins steps that follow each other and can be stored at once. */
export function batches(
  steps: readonly (Change | FreeUniqueValues)[],
  hooked: ReadonlyMap<Change, unknown>,
): (Change[] | FreeUniqueValues)[] {
  const all: (Change[] | FreeUniqueValues)[] = [];
  let current = new Set<Change>();
  for (const step of steps) {
    const batch = all.at(-1);
    if (step.action === 'setTemporaryValue') {
      all.push(step);
      continue;
    }
    const [first] = Array.isArray(batch) ? batch : [];
    const joins =
      first &&
      hooked.get(first) === hooked.get(step) &&
      (hooked.has(step) || areAlike(first, step)) &&
      !step.dependsOn.some((other) => current.has(other));
    if (joins) (batch as Change[]).push(step);
    else all.push([step]);
    current = joins ? current.add(step) : new Set([step]);
  }
  return all;
}

/**
 * Splits inputs into the shortest runs that can be saved one after another, so that a hook sees the earlier ones.
 * An input that takes a unique value from a later one is in one run with it.
 */
export function independentRuns(inputs: readonly ValidatedInput[]): ValidatedInput[][] {
  const holders = new Map(
    inputs.flatMap(({ model, stored }, index) =>
      [...uniqueValues(model, stored).keys()].map((value) => [value, index] as const),
    ),
  );
  const runs: ValidatedInput[][] = [];
  let end = -1;
  for (const [index, input] of inputs.entries()) {
    if (index > end) runs.push([]);
    runs.at(-1)?.push(input);
    for (const value of holders.size > 0 ? uniqueValues(input.model, input.merged).keys() : [])
      end = Math.max(end, holders.get(value) ?? -1);
  }
  return runs;
}
