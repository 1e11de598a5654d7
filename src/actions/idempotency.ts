import { hash } from 'node:crypto';
import type { ActionContext } from '../context/action-context.js';
import { ApiError } from '../errors/client.js';
import { message } from '../errors/message.js';
import { ExactNumber } from '../fields/exact-number.js';
import { Upload } from '../fields/upload.js';
import type { Model } from '../models/metadata.js';
import { isPlainObject, own, type Row } from '../models/values.js';
import { among, plainOperand } from '../registry/conditions.js';
import { rowChange } from '../store/changes.js';
import { defaultValues } from '../store/defaults.js';
import { identify } from '../store/lookups.js';
import { findRows } from '../store/read.js';
import type { Selection } from '../store/selection.js';
import { storeChanges } from '../store/writes.js';
import { seemsEmpty } from '../writes/free-keys.js';
import type { ActionRequest, ActionResult } from './contracts.js';
import { type Admit, withFreshUrls } from './file-access.js';
import type { ParsedRequest } from './parsed-request.js';

type RunAction<Request = ParsedRequest> = (context: ActionContext, request: Request) => Promise<ActionResult>;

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

export const digestOf = (...parts: unknown[]): string => hash('sha256', JSON.stringify(parts, canonical), 'base64url');

/** By names alone, so that it is the same after a restart and on other instances. */
function outline(selection: Selection | undefined): unknown {
  return selection?.items.map((item) =>
    'field' in item ? [item.as, item.field.name, outline(item.selection)] : item.as,
  );
}

function ownerOf({ hookContext: { user }, runtime }: ActionContext): string {
  const { userModel } = runtime.registry;
  const row = user as Row | null;
  if (row && userModel?.key?.columns.every((name) => name in row)) return identify(userModel, row);
  const id = row?.id ?? row?.sub;
  if (id === undefined || id === null) throw refusal('idempotencyAnonymous');
  return String(id);
}

async function forget(context: ActionContext, model: Model, rows: readonly Row[]): Promise<void> {
  if (rows.length > 0)
    await storeChanges(
      context,
      rows.map((row) => rowChange('delete', model, row, {}, 'internal')),
    );
}

async function sweep(context: ActionContext, model: Model): Promise<void> {
  const operand = plainOperand(model.columns.expires_at as NonNullable<Model['columns'][string]>);
  const where = { kind: 'compare', operand, comparison: 'lt', value: new Date() } as const;
  await forget(context, model, await findRows(context, { model, where, limit: SWEEP_ONE_IN * 4, visibility: 'all' }));
}

/** Checks the request's key, if it has one, and returns a `run` that does the write at most once for that key. */
export function idempotently(
  outer: ActionContext,
  { resource, action, raw, selection, body }: ParsedRequest,
  run: RunAction,
  admitToRead: (outer: ActionContext) => Admit,
): RunAction | undefined {
  if (!raw.idempotency || action.secret) return undefined;
  const asked = [outer.version.name, resource.name, action.name, raw.lookup, raw.parent, raw.query, outline(selection)];
  return atMostOnce(outer, raw.idempotency, asked, () => body().data, run, admitToRead);
}

/** The same for any write. `asked` and `input` are what a repeat must have in common with the first request. */
export function atMostOnce<Request>(
  outer: ActionContext,
  { key, scope }: NonNullable<ActionRequest['idempotency']>,
  asked: readonly unknown[],
  input: () => unknown,
  run: RunAction<Request>,
  admitToRead: (outer: ActionContext) => Admit,
): RunAction<Request> {
  const { registry, idempotencySeconds } = outer.runtime;
  const model = own(registry.models.models, MODEL);
  if (!model?.columns.digest || !COLUMNS.every((name) => name in model.columns))
    throw refusal('idempotencyUnsupported');
  if (key.length === 0 || key.length > 255) throw refusal('idempotencyLength');
  const digest = digestOf(ownerOf(outer), key, scope);
  const where = among([model.columns.digest], [[digest]]);
  // The same request for another tenant is another request.
  const state = Object.keys(outer.stateInputs ?? {}).length > 0 ? [outer.stateInputs] : [];
  // The key is part of it, so that the table is no help in guessing a password that a body held.
  const fingerprint = (): string => digestOf(key, [...asked, ...state], input());

  return async (context, request) => {
    const stored = { model, where, visibility: 'all' } as const;
    // If the key is taken after all, storing it fails, and the write runs again.
    const earlier = (await seemsEmpty(context, stored)) ? [] : await findRows(context, stored);
    if (earlier[0] && (earlier[0].expires_at as Date).getTime() > Date.now()) {
      if (earlier[0].fingerprint !== fingerprint())
        throw new ApiError(422, 'idempotency_mismatch', message('idempotencyMismatch'));
      const stored = await withFreshUrls(context, earlier[0].answer as string, admitToRead(context));
      return { ...(stored as ActionResult), replayed: true };
    }
    const result = await run(context, request);
    await forget(context, model, earlier);
    const expires = new Date(Date.now() + idempotencySeconds * 1000);
    const row = { digest, fingerprint: fingerprint(), answer: JSON.stringify(result), expires_at: expires };
    await storeChanges(context, [
      rowChange('create', model, undefined, { ...defaultValues(model, row, new Date()), ...row }, 'internal'),
    ]);
    if (Math.random() * SWEEP_ONE_IN < 1) context.hookContext.afterCommit(() => sweep(context, model));
    return result;
  };
}
