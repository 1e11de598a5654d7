import { Conflict } from '../../errors/client.js';
import { message } from '../../errors/message.js';
import type { Column, Model } from '../../models/metadata.js';
import type { Row } from '../../models/values.js';
import { columnsOf, stepOf, targetOf } from '../../registry/catalog.js';
import type { Policy, Registry } from '../../registry/compiled.js';
import { among } from '../../registry/conditions.js';
import { findRows } from '../../store/read.js';
import { toStored } from '../../store/stored.js';
import { changeLinks, deleteRows, updateRows } from '../../store/writes.js';
import type { Change } from '../contracts.js';
import { identify } from '../rows.js';
import type { Session } from '../session.js';
import { unitOf } from '../unit.js';

export function deletionMark(column: Column, deleted: boolean): Row {
  return { [column.name]: column.type === 'Boolean' ? deleted : deleted ? new Date() : null };
}

/** The columns that a policy could judge a vanished row by. Secrets and bulky values stay in this process. */
function judgedColumns({ versions }: Registry, model: Model): Column[] {
  const serializers = [...versions.values()]
    .flatMap((version) => version.serializers)
    .filter((one) => one.model === model);
  const secrets = serializers.flatMap(({ fields }) =>
    [...fields.values()].flatMap((field) => (field.readable ? [] : [field.source])),
  );
  return Object.values(model.columns).filter(
    ({ name, type, list }) =>
      model.key?.columns.includes(name) || !(list || type === 'Json' || type === 'Bytes' || secrets.includes(name)),
  );
}

class Deletion {
  private readonly reached = new Set<string>();
  /** Checked last, since the rows that protect one may themselves go by a cascade. */
  private readonly protections: (() => Promise<void>)[] = [];
  /** Children come before their parents. */
  private readonly removals: (() => Promise<void>)[] = [];

  constructor(private readonly session: Session) {}

  async plan(model: Model, all: readonly Row[], forGood: boolean): Promise<void> {
    const { session } = this;
    const rows = all.filter((row) => !this.isReached(model, row));
    if (rows.length === 0) return;
    for (const row of rows) this.reached.add(`${model.name} ${identify(model, row)}`);
    const policy = session.policy(model);
    const mark = forGood ? undefined : policy.softDelete;
    for (const inbound of policy.onDelete) await this.follow(rows, inbound, mark !== undefined);
    this.removals.push(() => (mark ? this.mark(model, rows, mark) : this.remove(model, rows)));
  }

  async carryOut(): Promise<void> {
    for (const step of [...this.protections, ...this.removals]) await step();
  }

  private isReached(model: Model, row: Row): boolean {
    return this.reached.has(`${model.name} ${identify(model, row)}`);
  }

  private async follow(
    rows: readonly Row[],
    { relation, rule, declared }: Policy['onDelete'][number],
    soft: boolean,
  ): Promise<void> {
    // A soft delete can be undone, so it alters other rows only where a policy says so.
    if (rule === 'doNothing' || (soft && !declared && rule !== 'protect')) return;
    const { session } = this;
    const target = targetOf(session.runtime.registry.models, relation);
    const columns = columnsOf(target, relation.to);
    const where = among(
      columns,
      rows.map((row) => relation.from.map((name) => row[name])),
    );
    // Every row counts here, whoever may see it.
    const pointing = { model: target, where, visibility: soft ? 'live' : 'all' } as const;
    if (rule === 'protect') {
      this.protections.push(async () => {
        const found = await findRows(session, { ...pointing, limit: 2 ** Math.ceil(Math.log2(this.reached.size + 1)) });
        if (found.some((row) => !this.isReached(target, row)))
          throw new Conflict(message('protected', { relation: relation.name }));
      });
      return;
    }
    const children = await findRows(session, pointing);
    if (rule === 'cascade') return this.plan(target, children, !soft);
    const fallback = ({ default: stated }: Column): unknown =>
      rule === 'setDefault' && stated && 'value' in stated ? stated.value : null;
    const values = Object.fromEntries(
      columns
        .filter((column) => rule === 'setDefault' || column.nullable)
        .map((column) => [column.name, fallback(column)]),
    );
    this.removals.push(async () => {
      const staying = children.filter((child) => !this.isReached(target, child));
      await updateRows(session, target, children, values);
      for (const child of staying) unitOf(session).announce(target, 'updated', child);
    });
  }

  private async mark(model: Model, rows: readonly Row[], column: Column): Promise<void> {
    await updateRows(this.session, model, rows, deletionMark(column, true));
    for (const row of rows) unitOf(this.session).record(model, 'deleted', row);
  }

  private async remove(model: Model, rows: readonly Row[]): Promise<void> {
    const { session } = this;
    const { registry } = session.runtime;
    for (const relation of Object.values(model.relations)) {
      await changeLinks(
        session,
        stepOf(registry.models, model, relation),
        'clear',
        rows.map((row) => [row]),
      );
    }
    await deleteRows(session, model, rows);
    const columns = judgedColumns(registry, model);
    const last = (row: Row): Change['last'] =>
      Object.fromEntries(columns.map((column) => [column.name, toStored(column, row[column.name])]));
    for (const row of rows) unitOf(session).record(model, 'deleted', row, last(row));
  }
}

/** Deletes rows as their policy says, and carries out its rules for the rows that point at them. */
export async function destroyRows(session: Session, model: Model, rows: readonly Row[]): Promise<void> {
  const deletion = new Deletion(session);
  await deletion.plan(model, rows, false);
  await deletion.carryOut();
}
