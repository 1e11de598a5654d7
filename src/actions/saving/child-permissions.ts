import type { ActionKind } from '../../registry/compiled.js';
import { permit, permitRow, sessionWithin } from '../admission.js';
import type { Session } from '../session.js';
import type { Draft } from '../validation/draft.js';
import { changes } from '../validation/validate.js';

async function isChanged(session: Session, child: Draft): Promise<boolean> {
  for (const field of child.serializer.fields.values()) {
    const given = field.input && field.source in child.data && !child.settled.includes(field);
    if (given && (await changes(session, field, child))) return true;
  }
  return false;
}

/**
 * A nested write is no way round the child's own viewset: where that has the same action, its permissions hold.
 * Answers whether there is anything to write.
 */
export async function permitChild(
  session: Session,
  child: Draft,
  kind: ActionKind = child.stored ? 'partialUpdate' : 'create',
): Promise<boolean> {
  if (kind === 'partialUpdate' && !(await isChanged(session, child))) return false;
  const resource = [...session.version.resources.values()].find(
    ({ serializer, actions }) => serializer?.model === child.serializer.model && actions.has(kind),
  );
  const action = resource?.actions.get(kind);
  if (!resource || !action) return true;
  const asChild = sessionWithin(session, { resource: resource.name, name: kind, writes: true });
  await permit(asChild, action);
  if (child.stored) await permitRow(asChild, action, child.stored);
  return true;
}
