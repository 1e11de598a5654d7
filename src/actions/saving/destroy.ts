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

/** Rows of one model that go together. */
interface Removal {
  readonly model: Model;
  readonly rows: readonly Row[];
  /** The column that marks them, unless they go for good. */
  readonly mark: Column | undefined;
  /** The removals of rows that point at these, which a foreign key needs done first. */
  readonly after: Set<Removal>;
}

const nameOf = (model: Model, row: Row): string => `${model.name} ${identify(model, row)}`;

class Deletion {
  private readonly reached = new Map<string, Removal>();
  /** Checked last, since the rows that protect one may themselves go by a cascade. */
  private readonly protections: (() => Promise<void>)[] = [];
  private readonly detachments: (() => Promise<void>)[] = [];
  /** Those that are still to do. Children come before their parents. */
  private readonly removals = new Set<Removal>();

  constructor(private readonly session: Session) {}

  async plan(model: Model, all: readonly Row[], forGood: boolean): Promise<void> {
    const rows = all.filter((row) => !this.removalOf(model, row, forGood));
    if (rows.length === 0) return;
    const policy = this.session.policy(model);
    const removal: Removal = { model, rows, mark: forGood ? undefined : policy.softDelete, after: new Set() };
    for (const row of rows) this.reached.set(nameOf(model, row), removal);
    for (const inbound of policy.onDelete) await this.follow(removal, inbound);
    this.removals.add(removal);
  }

  async carryOut(): Promise<void> {
    for (const step of [...this.protections, ...this.detachments]) await step();
    for (const removal of this.removals) await this.run(removal);
  }

  /** The removal that takes a row. One that only marks it is not enough for a row that must go for good. */
  private removalOf(model: Model, row: Row, forGood: boolean): Removal | undefined {
    const removal = this.reached.get(nameOf(model, row));
    return forGood && removal?.mark ? undefined : removal;
  }

  /** Puts a removal after those of the rows that point at it, and answers whether they all have one. */
  private comesAfter(removal: Removal, model: Model, pointing: readonly Row[]): boolean {
    const earlier = pointing.map((row) => this.removalOf(model, row, !removal.mark));
    for (const other of earlier) if (other) removal.after.add(other);
    return !earlier.includes(undefined);
  }

  private async run(removal: Removal): Promise<void> {
    if (!this.removals.delete(removal)) return;
    for (const other of removal.after) await this.run(other);
    const { model, rows, mark } = removal;
    await (mark ? this.mark(model, rows, mark) : this.remove(model, rows));
  }

  private async follow(removal: Removal, { relation, rule, declared }: Policy['onDelete'][number]): Promise<void> {
    const { rows } = removal;
    const soft = removal.mark !== undefined;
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
        if (!this.comesAfter(removal, target, found))
          throw new Conflict(message('protected', { relation: relation.name }));
      });
      return;
    }
    const children = await findRows(session, pointing);
    if (rule === 'cascade') {
      await this.plan(target, children, !soft);
      this.comesAfter(removal, target, children);
      return;
    }
    const fallback = ({ default: stated }: Column): unknown =>
      rule === 'setDefault' && stated && 'value' in stated ? stated.value : null;
    const values = Object.fromEntries(
      columns
        .filter((column) => rule === 'setDefault' || column.nullable)
        .map((column) => [column.name, fallback(column)]),
    );
    this.detachments.push(async () => {
      const staying = children.filter((child) => !this.removalOf(target, child, false));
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
