// Who may write a field, judged row by row.
import { PermissionDenied } from '../../errors/client.js';
import { message } from '../../errors/message.js';
import type { Row } from '../../models/values.js';
import type { Field } from '../../registry/compiled.js';
import type { Rule } from '../../registry/conditions.js';
import { judgeRows } from '../rows.js';
import type { Session } from '../session.js';
import type { Draft } from './draft.js';

export interface Standing {
  readonly mayRead: boolean;
  readonly mayWrite: boolean;
}

export const forbidden = (field: Pick<Field, 'name'>): PermissionDenied =>
  new PermissionDenied(message('fieldForbidden', { field: field.name }));

/** For a new row, undefined where the rule depends on the row. */
async function judge(
  session: Session,
  rule: Rule | undefined,
  drafts: readonly Draft[],
): Promise<(boolean | undefined)[]> {
  const model = drafts[0]?.serializer.model;
  if (!rule || !model) return drafts.map(() => true);
  const stored = drafts.flatMap((draft): Row[] => (draft.stored ? [draft.stored] : []));
  const verdicts = await judgeRows(session, model, rule, stored);
  const condition = rule.evaluate(session.context);
  return drafts.map((draft) =>
    draft.stored ? verdicts.shift() : condition.kind === 'constant' ? condition.value : undefined,
  );
}

export async function standings(
  session: Session,
  field: Field,
  drafts: readonly Draft[],
): Promise<Map<Draft, Standing>> {
  const reads = await judge(session, field.canRead, drafts);
  const writes = await judge(session, field.input?.canWrite, drafts);
  for (const [index, draft] of drafts.entries()) if (writes[index] === undefined) draft.unjudged.push(field);
  return new Map(
    drafts.map((draft, index) => [
      draft,
      { mayRead: !draft.stored || reads[index] === true, mayWrite: writes[index] !== false },
    ]),
  );
}

/** Judges the write rules that had to wait for the row. */
export async function judgeNewRow(
  session: Session,
  draft: Draft,
  row: Row,
  given: (field: Field) => boolean,
): Promise<void> {
  const { model } = draft.serializer;
  for (const field of draft.unjudged) {
    const rule = field.input?.canWrite;
    if (model && rule && given(field) && !(await judgeRows(session, model, rule, [row]))[0]) throw forbidden(field);
  }
}
