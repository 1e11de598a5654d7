import type { AppContext } from './base.js';

type Change = { action: string } & (
  | { before: { id: number }; after?: { id: number } }
  | { before?: undefined; after: { id: number } }
);

/** Enters a change in an organisation's log: the tenant's, unless another is named. */
export async function audit(
  model: string,
  change: Change,
  { db, user, state }: AppContext,
  organisation?: number,
): Promise<void> {
  const organisation_id = organisation ?? state.membership?.organisation_id;
  if (!organisation_id) throw new Error(`A change of ${model} has no organisation to be logged in.`);
  const row_id = change.before ? change.before.id : change.after.id;
  await db.auditEntry.create({ data: { organisation_id, user_id: user?.id, action: change.action, model, row_id } });
}
