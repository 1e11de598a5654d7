import { PermissionDenied } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { Model } from '../models/metadata.js';
import type { Awaitable, Row } from '../models/values.js';
import { keyColumns } from '../registry/catalog.js';
import { hidesRows } from '../registry/policies.js';
import { countRows } from '../store/aggregate.js';
import { classifyFailure } from '../store/database/failures.js';
import { identityOf, toStored } from '../store/stored.js';
import type { Change, Runtime } from './contracts.js';
import { byKeys } from './rows.js';
import type { Session } from './session.js';

/** What one write has done so far, and what must follow its commit. */
export class Unit {
  readonly effects: (() => Awaitable<unknown>)[] = [];
  /** Uploads that were stored, and must go again if the write fails. */
  readonly files: string[] = [];
  readonly changes = new Map<string, Change>();
  /** Rows that the caller must still be able to see. */
  readonly written = new Map<Model, Map<string, Row>>();
  /** Counts stored changes. */
  steps = 0;
  /** The failure of an inner action, or a save, that had stored something, which fails the write even if it was caught. */
  spoiled: unknown;

  /** Runs work that must be stored whole or not at all, whoever catches its failure. */
  async whole<T>(work: () => Promise<T>): Promise<T> {
    const { steps } = this;
    try {
      return await work();
    } catch (error) {
      if (this.steps !== steps) this.spoiled ??= error;
      throw error;
    }
  }

  record(model: Model, action: Change['action'], row: Row, last?: Change['last']): void {
    const identity = identityOf(keyColumns(model), row);
    const written = this.written.get(model) ?? new Map<string, Row>();
    this.written.set(model, written);
    if (action === 'deleted') written.delete(identity);
    else written.set(identity, row);
    this.announce(model, action, row, last);
  }

  /** For a row that changes as a side effect, and that the caller need not be able to see. */
  announce(model: Model, action: Change['action'], row: Row, last?: Change['last']): void {
    this.steps += 1;
    const columns = keyColumns(model);
    const name = `${model.name} ${identityOf(columns, row)}`;
    if (action === 'updated' && this.changes.has(name)) return;
    this.changes.set(name, {
      model: model.name,
      action,
      key: columns.map((column) => String(toStored(column, row[column.name]))),
      last,
    });
  }
}

export function unitOf({ unit }: Session): Unit {
  if (!unit) throw new Error('Only an action that writes can save. Give it a method other than GET.');
  return unit;
}

/** A write cannot put a row where its policy hides it from the caller. */
export async function checkWritten(session: Session): Promise<void> {
  const { written } = unitOf(session);
  for (const [model, rows] of written) {
    if (rows.size === 0 || !hidesRows({ ...session.policy(model), softDelete: undefined })) continue;
    const seen = await countRows(session, {
      model,
      where: byKeys(model, [...rows.values()]),
      visibility: 'visibleOrDeleted',
    });
    if (seen < rows.size) throw new PermissionDenied(message('outsideScope'));
  }
  written.clear();
}

/** The write has been acknowledged by now, so a failure here is only logged. */
export async function runEffect({ runtime, caller }: Session, effect: () => Awaitable<unknown>): Promise<void> {
  try {
    await effect();
  } catch (error) {
    runtime.logger.error({ err: error, requestId: caller.request.id }, 'An after-commit effect failed');
  }
}

function isWatched({ registry }: Runtime, model: string): boolean {
  for (const { resources } of registry.versions.values()) {
    for (const { serializer, actions } of resources.values())
      if (serializer?.model?.name === model && actions.has('events')) return true;
  }
  return false;
}

function joinUnit<T>(session: Session, unit: Unit, work: () => Promise<T>): Promise<T> {
  return unit.whole(async () => {
    const result = await work();
    await checkWritten(session);
    return result;
  });
}

/** Runs a write, all or nothing unless it is not `atomic`, and then whatever waits for its commit. */
export async function write<T>(session: Session, atomic: boolean, work: () => Promise<T>): Promise<T> {
  if (session.unit) return joinUnit(session, session.unit, work);
  const { runtime, context, budget } = session;
  const { database, storage, changes } = runtime;
  const { user } = context;
  const { spent, size } = budget;
  let unit = new Unit();
  let committing = false;
  const discard = async (): Promise<void> => {
    for (const name of unit.files.splice(0)) await runEffect(session, () => storage.delete(name));
  };
  const attempt = async (executor: Session['executor']): Promise<T> => {
    committing = false;
    await discard();
    unit = new Unit();
    context.user = user;
    budget.spent = spent;
    budget.size = size;
    session.runOn(executor, unit);
    const result = await joinUnit(session, unit, work);
    if (unit.spoiled) throw unit.spoiled;
    committing = true;
    return result;
  };
  let result: T;
  try {
    result = await (atomic ? database.transaction(attempt) : attempt(database));
  } catch (error) {
    // A commit that got no answer may have stored rows that name the files.
    const mayBeStored = committing && classifyFailure(error)?.kind === 'unavailable';
    if (atomic && !mayBeStored) await discard();
    throw error;
  }
  // After a failure the session stays on the ended transaction, so that work which outlives it can store nothing.
  session.runOn(database, undefined);
  const watched = [...unit.changes.values()].filter((change) => isWatched(runtime, change.model));
  if (watched.length > 0) changes.publish(watched);
  for (const effect of unit.effects) await runEffect(session, effect);
  return result;
}
