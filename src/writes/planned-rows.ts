// Tests a condition on rows as they will be, against all other rows as they still are. So no row can vouch for itself.
import type { ActionContext } from '../context/action-context.js';
import type { Column, Model } from '../models/metadata.js';
import { groupBy, type Row } from '../models/values.js';
import { columnsOf, keyColumns } from '../registry/catalog.js';
import { ALWAYS, all, any, type Condition, NEVER, not, type Step } from '../registry/conditions.js';
import { foreignKey } from '../registry/foreign-keys.js';
import { countRows } from '../store/aggregate.js';
import type { RowChange } from '../store/changes.js';
import { identityOf } from '../store/stored.js';

/** Whether a condition looks at rows of any of these models, beyond the row that it is about. */
export function reaches(condition: Condition, models: ReadonlySet<Model>): boolean {
  if (condition.kind === 'not') return reaches(condition.part, models);
  if (condition.kind === 'some') return models.has(condition.step.to) || reaches(condition.where, models);
  return 'parts' in condition && condition.parts.some((part) => reaches(part, models));
}

/** A condition without the parts that cannot be told yet, each of which is taken to pass. */
interface PartialCondition {
  readonly change: RowChange;
  readonly condition: Condition;
  /** The row's own columns that it looks at. */
  readonly columns: Set<Column>;
  /** A mark for each part that was met, 1 where it was left out. Rows with equal marks have equal conditions. */
  readonly marks: string;
}

export class PlannedRows {
  private readonly indexes = new Map<string, Map<string, RowChange>>();

  /** `changes` are those of the plan, and the rows that the write has made before it. */
  constructor(
    private readonly context: ActionContext,
    private readonly changes: readonly RowChange[],
  ) {}

  /** The first change whose row fails, if one does, and the changes for which the whole condition could be tested. */
  async test(condition: Condition, changes: readonly RowChange[]): Promise<{ failed?: RowChange; exact: RowChange[] }> {
    const testables = changes.map((change) => this.testable(condition, change));
    const exact = testables.flatMap(({ change, marks }) => (marks.includes('1') ? [] : [change]));
    for (const alike of groupBy(testables, ({ marks }) => marks)) {
      const failed = await this.firstFailing(alike);
      if (failed) return { failed, exact };
    }
    return { exact };
  }

  private async firstFailing(alike: readonly PartialCondition[]): Promise<RowChange | undefined> {
    const { change, condition: where, columns: used } = alike[0] as PartialCondition;
    if (where.kind === 'constant') return where.value ? undefined : change;
    const { model } = change;
    const columns = used.size > 0 ? [...used] : keyColumns(model);
    const given = { columns, value: alike.map((one) => columns.map(({ name }) => one.change.after[name])) };
    if ((await countRows(this.context, { model, where, visibility: 'all', given })) === alike.length) return undefined;
    if (alike.length === 1) return change;
    const half = Math.ceil(alike.length / 2);
    return (await this.firstFailing(alike.slice(0, half))) ?? this.firstFailing(alike.slice(half));
  }

  /** The change of the row that a foreign key points at, if the write makes or changes that row. */
  private target({ relation, to }: Step, row: Row): RowChange | undefined {
    const columns = columnsOf(to, relation.to);
    const name = `${to.name} ${relation.to}`;
    const index =
      this.indexes.get(name) ??
      new Map(
        this.changes.flatMap((change) =>
          change.model === to ? [[identityOf(columns, change.after), change] as const] : [],
        ),
      );
    this.indexes.set(name, index);
    return index.get(identityOf(columns, foreignKey(relation.to, relation.from, row)));
  }

  private testable(whole: Condition, change: RowChange): PartialCondition {
    const { after } = change;
    const columns = new Set<Column>();
    let marks = '';
    const leavesOut = (isUnknown: boolean): boolean => {
      marks += Number(isUnknown);
      return isUnknown;
    };
    /** `parent` is set inside a relation to a row that the write changes too, and which has a check of its own. */
    const visit = (condition: Condition, passing: Condition, parent?: RowChange): Condition => {
      if (condition.kind === 'not') return not(visit(condition.part, passing === ALWAYS ? NEVER : ALWAYS, parent));
      if ('parts' in condition)
        return (condition.kind === 'and' ? all : any)(condition.parts.map((part) => visit(part, passing, parent)));
      if (condition.kind === 'constant' || condition.kind === 'rule') return condition;
      const step = condition.kind === 'some' ? condition.step : undefined;
      const used =
        'operand' in condition
          ? [condition.operand.column]
          : 'columns' in condition
            ? condition.columns
            : columnsOf(condition.step.from, condition.step.relation.from);
      if (parent) return leavesOut(used.some(({ name }) => name in parent.values)) ? passing : condition;
      // The rows that point at this one, and its links, are stored after it.
      if (leavesOut(step?.relation.owner === false || used.some(({ name, list }) => list || after[name] === undefined)))
        return passing;
      const target = step && used.every(({ name }) => after[name] !== null) ? this.target(step, after) : undefined;
      // A row that the same write makes has no other rows to ask, as an organisation has no members but its founder.
      if (leavesOut(target !== undefined && !target.before)) return passing;
      for (const column of used) columns.add(column);
      if (condition.kind !== 'some' || !target || target === change) return condition;
      marks += '(';
      const where = visit(condition.where, passing, target);
      marks += ')';
      return { ...condition, where };
    };
    const condition = visit(whole, ALWAYS);
    return { change, condition, columns, marks };
  }
}
