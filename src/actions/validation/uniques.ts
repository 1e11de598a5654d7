import type { Wording } from '../../errors/client.js';
import { message } from '../../errors/message.js';
import type { UniqueRule } from '../../registry/compiled.js';
import { among } from '../../registry/conditions.js';
import { findRows } from '../../store/read.js';
import { identityOf } from '../../store/stored.js';
import { identify } from '../rows.js';
import type { Session } from '../session.js';
import type { Draft } from './draft.js';

export function uniqueMessage({ message: own, fields, columns }: UniqueRule): Wording {
  if (own !== undefined) return own;
  return fields.length > 1
    ? message('uniqueTogether', { fields: fields.map(({ name }) => name).join(', ') })
    : message(columns.length > 1 && fields.length === 0 ? 'constraint' : 'unique');
}

/** Checks the drafts against the table and against each other, as they will be once all are stored. */
export async function checkUnique(
  session: Session,
  rule: UniqueRule,
  drafts: readonly Draft[],
  always = false,
): Promise<void> {
  const model = drafts[0]?.serializer.model;
  const { columns } = rule;
  if (!model) return;
  const parents = [...new Set(drafts.map(({ awaits }) => awaits?.parent))];
  const candidates = drafts.flatMap((draft) => {
    const row = draft.merged;
    const awaited = draft.awaits?.columns.filter((name) => columns.some((column) => column.name === name)) ?? [];
    const known = columns.filter(({ name }) => !awaited.includes(name));
    if (known.some(({ name }) => row[name] === null || row[name] === undefined)) return [];
    const identity = (awaited.length > 0 ? `\0${parents.indexOf(draft.awaits?.parent)} ` : '') + identityOf(known, row);
    const changed = always || !draft.stored || identityOf(columns, draft.stored) !== identity;
    return [{ draft, row, identity, changed, storable: awaited.length === 0 }];
  });
  const changed = candidates.filter((candidate) => candidate.changed);
  const tuples = changed.filter(({ storable }) => storable).map(({ row }) => columns.map(({ name }) => row[name]));
  const visibility = rule.countsDeleted ? 'all' : 'live';
  const rows = tuples.length > 0 ? await findRows(session, { model, where: among(columns, tuples), visibility }) : [];
  const inBatch = new Set(drafts.flatMap(({ stored }) => (stored ? [identify(model, stored)] : [])));
  const taken = new Set([
    ...rows.filter((row) => !inBatch.has(identify(model, row))).map((row) => identityOf(columns, row)),
    ...candidates.filter((candidate) => !candidate.changed).map(({ identity }) => identity),
  ]);
  for (const { draft, identity } of changed) {
    if (taken.has(identity)) draft.report(rule.reportOn, uniqueMessage(rule));
    taken.add(identity);
  }
}
