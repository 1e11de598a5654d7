import { hash } from 'node:crypto';
import { ApiError } from '../errors/client.js';
import { message } from '../errors/message.js';
import { ExactNumber } from '../fields/exact-number.js';
import { Upload } from '../fields/upload.js';
import type { Model } from '../models/metadata.js';
import { isPlainObject, own, type Row } from '../models/values.js';
import { among, plainOperand } from '../registry/conditions.js';
import { findRows } from '../store/read.js';
import type { Selection } from '../store/selection.js';
import { deleteRows, insertRows } from '../store/writes.js';
import type { Call, Outcome } from './contracts.js';
import type { Job } from './job.js';
import { identify } from './rows.js';
import type { Session } from './session.js';

const MODEL = 'IdempotencyKey';
const COLUMNS = ['digest', 'fingerprint', 'answer', 'expires_at'];
/** One write in this many clears out expired keys, and takes more than that many with it. */
const SWEEP_ONE_IN = 64;

const refusal = (code: 'idempotencyAnonymous' | 'idempotencyUnsupported' | 'idempotencyLength'): ApiError =>
  new ApiError(400, 'invalid_idempotency_key', message(code));

function canonical(_key: string, value: unknown): unknown {
  if (value instanceof Upload) return ['upload', hash('sha256', Buffer.from(value.bytes))];
  if (value instanceof ExactNumber || typeof value === 'bigint') return ['number', String(value)];
  return isPlainObject(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;
}

const digestOf = (...parts: unknown[]): string => hash('sha256', JSON.stringify(parts, canonical), 'base64url');

/** By names alone, so that it is the same after a restart and on other instances. */
function outline(selection: Selection | undefined): unknown {
  return selection?.items.map((item) =>
    'field' in item ? [item.as, item.field.name, outline(item.selection)] : item.as,
  );
}

function ownerOf({ context: { user }, runtime }: Session): string {
  const { userModel } = runtime.registry;
  const row = user as Row | null;
  if (row && userModel?.key?.columns.every((name) => name in row)) return identify(userModel, row);
  const id = row?.id ?? row?.sub;
  if (id === undefined || id === null) throw refusal('idempotencyAnonymous');
  return String(id);
}

async function sweep(session: Session, model: Model): Promise<void> {
  const operand = plainOperand(model.columns.expires_at as NonNullable<Model['columns'][string]>);
  const where = { kind: 'compare', operand, comparison: 'lt', value: new Date() } as const;
  await deleteRows(
    session,
    model,
    await findRows(session, { model, where, limit: SWEEP_ONE_IN * 4, visibility: 'all' }),
  );
}

/** Checks the key, and answers what wraps the write inside its transaction. */
export function idempotently(
  job: Job,
  { key, scope }: NonNullable<Call['idempotency']>,
): (work: () => Promise<Outcome>) => Promise<Outcome> {
  const { session, resource, action, call } = job;
  const { registry, idempotencySeconds } = session.runtime;
  const model = own(registry.models.models, MODEL);
  if (!model?.columns.digest || !COLUMNS.every((name) => name in model.columns))
    throw refusal('idempotencyUnsupported');
  if (key.length === 0 || key.length > 255) throw refusal('idempotencyLength');
  const digest = digestOf(ownerOf(session), key, scope);
  const where = among([model.columns.digest], [[digest]]);

  return async (work) => {
    const request = [
      session.version.name,
      resource.name,
      action.name,
      call.lookup,
      call.parent,
      call.query,
      outline(job.selection),
    ];
    // The key is part of it, so that the table is no help in guessing a password that a body held.
    const fingerprint = (): string => digestOf(key, request, job.body().data);
    const [earlier] = await findRows(session, { model, where, visibility: 'all' });
    if (earlier && (earlier.expires_at as Date).getTime() > Date.now()) {
      if (earlier.fingerprint !== fingerprint())
        throw new ApiError(422, 'idempotency_mismatch', message('idempotencyMismatch'));
      return { ...(JSON.parse(earlier.answer as string) as Outcome), replayed: true };
    }
    const outcome = await work();
    if (earlier) await deleteRows(session, model, [earlier]);
    const expires = new Date(Date.now() + idempotencySeconds * 1000);
    await insertRows(session, model, [
      { digest, fingerprint: fingerprint(), answer: JSON.stringify(outcome), expires_at: expires },
    ]);
    if (Math.random() * SWEEP_ONE_IN < 1) session.context.afterCommit(() => sweep(session, model));
    return outcome;
  };
}
