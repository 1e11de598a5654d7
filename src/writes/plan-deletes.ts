// The changes that follow from a delete, by the rules of each model's policy. The database needs no foreign keys.
import type { ActionContext } from '../context/action-context.js';
import { PermissionDenied } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { Column, Model } from '../models/metadata.js';
import type { Row } from '../models/values.js';
import { columnsOf, targetOf } from '../registry/catalog.js';
import type { Policy } from '../registry/compiled.js';
import { foreignKey, nullForeignKey } from '../registry/foreign-keys.js';
import { type Change, isRowChange, type RowChange, rowChange } from '../store/changes.js';
import { constantDefault } from '../store/defaults.js';
import { byColumns, globalIdentity } from '../store/lookups.js';
import { findRows } from '../store/read.js';
import { policyChecks } from './field-checks.js';

export function deletionMark({ softDelete }: Policy, deleted: boolean): Row {
  const { name, type } = softDelete as Column;
  return { [name]: type === 'Boolean' ? deleted : deleted ? new Date() : null };
}

/** Rows of one model that are deleted together. */
interface Deletion {
  readonly changes: readonly RowChange[];
  readonly isSoft: boolean;
  /** The deletions of rows that point at these, which a foreign key needs done first. */
  readonly after: Set<Deletion>;
}

class DeletePlanner {
  private readonly byRow = new Map<string, Deletion>();
  /** Children come before their parents. */
  private readonly deletions = new Set<Deletion>();
  /** These wait for the whole cascade, which may take the rows that they concern. */
  private readonly protections: (() => Promise<void>)[] = [];
  private readonly detachments: (() => RowChange[])[] = [];
  /** Updates that move a row away from a deleted one. */
  private readonly moves: RowChange[] = [];

  /** Both maps are by `globalIdentity`: the deletes that the write asks for, and the updates that it makes. */
  constructor(
    private readonly context: ActionContext,
    private readonly requested: ReadonlyMap<string, RowChange>,
    private readonly updates: ReadonlyMap<string, RowChange>,
  ) {}

  async add(model: Model, candidates: readonly Row[], forGood: boolean): Promise<void> {
    const rows = candidates.filter((row) => !this.deletionOf(model, row, forGood));
    if (rows.length === 0) return;
    const policy = this.context.policy(model);
    const isSoft = !forGood && policy.softDelete !== undefined;
    const mark = isSoft ? deletionMark(policy, true) : {};
    const changes = rows.map((row) => {
      const { cause = 'sideEffect', nested, checks = [] } = this.requested.get(globalIdentity(model, row)) ?? {};
      return { ...rowChange('delete', model, row, mark, cause), nested, checks };
    });
    const deletion: Deletion = { changes, isSoft, after: new Set() };
    for (const row of rows) this.byRow.set(globalIdentity(model, row), deletion);
    for (const rule of policy.onDelete) await this.follow(deletion, rows, rule);
    this.deletions.add(deletion);
  }

  async finish(): Promise<RowChange[]> {
    for (const check of this.protections) await check();
    let changes = this.detachments.flatMap((detach) => detach());
    const append = (deletion: Deletion): void => {
      if (!this.deletions.delete(deletion)) return;
      deletion.after.forEach(append);
      // It then starts a statement of its own.
      deletion.changes[0]?.dependsOn.push(...changes.slice(-1));
      changes = changes.concat(deletion.changes);
    };
    this.deletions.forEach(append);
    for (const move of this.moves) changes[0]?.dependsOn.push(move);
    return changes;
  }

  /** The deletion that takes a row. One that only marks it is not enough for a row that must go for good. */
  private deletionOf(model: Model, row: Row, forGood: boolean): Deletion | undefined {
    const deletion = this.byRow.get(globalIdentity(model, row));
    return forGood && deletion?.isSoft ? undefined : deletion;
  }

  /** Puts a deletion after those of the rows that point at it, and returns whether they all have one. */
  private comesAfter(deletion: Deletion, model: Model, pointing: readonly Row[]): boolean {
    const earlier = pointing.map((row) => this.deletionOf(model, row, !deletion.isSoft));
    for (const other of earlier) if (other) deletion.after.add(other);
    return !earlier.includes(undefined);
  }

  private async follow(
    deletion: Deletion,
    rows: readonly Row[],
    { relation, rule, declared }: Policy['onDelete'][number],
  ): Promise<void> {
    const { isSoft } = deletion;
    // A soft delete can be undone, so it alters other rows only where a policy says so.
    if (rule === 'doNothing' || (isSoft && !declared && rule !== 'protect')) return;
    const model = targetOf(this.context.runtime.registry.models, relation);
    const columns = columnsOf(model, relation.to);
    const where = byColumns(
      columns,
      rows.map((row) => foreignKey(relation.to, relation.from, row)),
      'collation',
    );
    const pointing = async (limit?: number): Promise<Row[]> => {
      // Every row counts here, whoever may see it.
      const found = await findRows(this.context, { model, where, limit, visibility: isSoft ? 'live' : 'all' });
      return found.filter((row) => {
        const update = this.updates.get(globalIdentity(model, row));
        const movesAway = update && relation.to.some((name) => name in update.values);
        if (movesAway) this.moves.push(update);
        return !movesAway;
      });
    };
    if (rule === 'protect') {
      this.protections.push(async () => {
        // One row more than the write can excuse, rounded up so that few statements are cached.
        const limit = 2 ** Math.ceil(Math.log2(this.byRow.size + this.updates.size + 1));
        if (!this.comesAfter(deletion, model, await pointing(limit)))
          (deletion.changes[0] as RowChange).protectedBy = relation.name;
      });
      return;
    }
    const children = await pointing();
    if (rule === 'cascade') {
      await this.add(model, children, !isSoft);
      this.comesAfter(deletion, model, children);
      return;
    }
    const defaults = Object.fromEntries(columns.map((column) => [column.name, constantDefault(column) ?? null]));
    const values = rule === 'setDefault' ? defaults : nullForeignKey(model, relation.to);
    // Only the database can work out a default that is an expression, and its foreign key does so.
    const isLeftToDatabase =
      rule === 'setDefault' && !declared && columns.some((column) => column.default && !('value' in column.default));
    const error = (): PermissionDenied => new PermissionDenied(message('unlinkForbidden', { relation: relation.name }));
    const detach = (row: Row): RowChange => {
      const change = rowChange(
        'update',
        model,
        row,
        isLeftToDatabase ? {} : values,
        this.deletionOf(model, row, false) ? 'internal' : 'sideEffect',
      );
      change.checks.push(
        ...policyChecks(this.context, change, Object.keys(values)).map(({ rule }) => ({ rule, error })),
      );
      return change;
    };
    this.detachments.push(() => children.map(detach));
  }
}

/** Every change that the requested deletes come to, in an order that foreign keys allow. `others` is the rest of the write. */
export async function planDeletes(
  context: ActionContext,
  requested: readonly RowChange[],
  others: readonly Change[],
): Promise<RowChange[]> {
  if (requested.length === 0) return [];
  const byRow = (changes: readonly RowChange[]): Map<string, RowChange> =>
    new Map(
      changes.flatMap((change) => (change.before ? [[globalIdentity(change.model, change.before), change]] : [])),
    );
  const planner = new DeletePlanner(context, byRow(requested), byRow(others.filter(isRowChange)));
  for (const model of new Set(requested.map((change) => change.model))) {
    const rows = requested.flatMap((change) => (change.model === model ? [change.before as Row] : []));
    await planner.add(model, rows, false);
  }
  return planner.finish();
}
