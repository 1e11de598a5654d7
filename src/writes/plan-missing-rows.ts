// The rows that `createMissing` makes, in one plan. However many inputs name a slug, it gets one row.
import type { ActionContext } from '../context/action-context.js';
import { groupBy, memoize, type Row } from '../models/values.js';
import type { RelationField, Serializer } from '../registry/compiled.js';
import type { Step } from '../registry/conditions.js';
import { foreignKey } from '../registry/foreign-keys.js';
import { type RowChange, setValues } from '../store/changes.js';
import { findByColumns } from '../store/lookups.js';
import { identityOf } from '../store/stored.js';
import { relinkChecks } from './field-checks.js';
import { parentChecks } from './parent-checks.js';
import { isChange, pointAt } from './plan-links.js';
import { type NewRow, newRowOf, type ValidatedInput } from './validation/validated-input.js';

/** An input, and what the application lays over it. */
interface RowToSave {
  readonly input: ValidatedInput;
  readonly extra: Row;
}

type PlannedRow = RowToSave & { readonly change: RowChange };

const creatingFields = memoize(({ fields }: Serializer) =>
  [...fields.values()].filter((field): field is RelationField => field.kind === 'relation' && !!field.createMissing),
);

const linkedBy = ({ input, extra }: RowToSave, { source }: RelationField): unknown =>
  extra[source] === undefined ? input.data[source] : extra[source];

/** The new rows that an input and its nested ones name. */
function newRowsIn(row: RowToSave): { field: RelationField; newRow: NewRow }[] {
  const { input, extra } = row;
  const named = creatingFields(input.serializer).flatMap((field) =>
    [linkedBy(row, field)]
      .flat()
      .flatMap((item) => newRowOf(item) ?? [])
      .map((newRow) => ({ field, newRow })),
  );
  const children = [...input.nested.values()].flatMap(({ field, children }) => (field.source in extra ? [] : children));
  return named.concat(children.flatMap((child) => newRowsIn({ input: child, extra: {} })));
}

export class MissingRows {
  private readonly targets = new Map<NewRow, Row | RowChange>();

  /** Returns the rows to make, by field. Each is looked up again, as a hook or an earlier item may have made it by now. */
  async resolve(
    context: ActionContext,
    rows: readonly RowToSave[],
    create: (input: ValidatedInput) => RowChange,
  ): Promise<[RelationField, PlannedRow[]][]> {
    const changes = new Map<string, RowChange>();
    const planned: [RelationField, PlannedRow[]][] = [];
    for (const group of groupBy(rows.flatMap(newRowsIn), ({ field }) => field)) {
      const [{ field, newRow: first }] = group;
      const { model } = first.input;
      const { columns } = first;
      const newRows = [...new Set(group.map(({ newRow }) => newRow))];
      const keys = newRows.map(({ input }) => input.data);
      const find = await findByColumns(context, { model }, columns, keys, 'collation');
      const created: PlannedRow[] = [];
      for (const newRow of newRows) {
        const { input } = newRow;
        const slug = `${model.name} ${columns.map(({ name }) => name)} ${identityOf(columns, input.data)}`;
        const [stored] = find(input.data);
        const shared = changes.get(slug);
        shared?.checks.push(...input.checks);
        const target = stored ?? shared ?? create(input);
        this.targets.set(newRow, target);
        if (shared || !isChange(target)) continue;
        changes.set(slug, target);
        created.push({ input, extra: {}, change: target });
      }
      planned.push([field, created]);
    }
    return planned;
  }

  private targetOf(row: unknown): Row | RowChange | undefined {
    const newRow = newRowOf(row);
    return newRow && this.targets.get(newRow);
  }

  /** Tells the stored rows of a list from those that this plan makes. */
  split(linked: readonly Row[]): { rows: Row[]; created: RowChange[] } {
    const targets = linked.map((row) => this.targetOf(row) ?? row);
    return {
      rows: targets.filter((one): one is Row => !isChange(one)),
      created: [...new Set(targets.filter(isChange))],
    };
  }

  /** Points the row's own foreign keys at the new rows that it names. */
  setForeignKeys(context: ActionContext, row: PlannedRow): void {
    const { change } = row;
    for (const field of creatingFields(row.input.serializer)) {
      const [{ relation }] = field.steps as [Step];
      const target = relation.owner && this.targetOf(linkedBy(row, field));
      if (!target) continue;
      if (isChange(target)) pointAt(change, relation.from, relation.to, target);
      else setValues(change, foreignKey(relation.from, relation.to, target));
      change.checks.push(...relinkChecks(context, change, relation, field.name));
      change.checks.push(...parentChecks(context, change, [relation.name], field.name));
    }
  }
}
