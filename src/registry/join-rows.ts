import { ValidationError } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { Step } from './conditions.js';

/**
 * Refuses a new link through a join model that has a required column which the two keys cannot fill. This is no
 * start-up error, because such links can still be kept and removed, and a hook may make them.
 */
export function checkNewJoinRow(fieldName: string, toJoinRow: Step, toTarget: Step): void {
  const filled = [...toJoinRow.relation.to, ...toTarget.relation.from];
  const unfilled = Object.values(toJoinRow.to.columns).filter(
    (column) => !(filled.includes(column.name) || column.nullable || column.list || column.default || column.updatedAt),
  );
  if (unfilled.length === 0) return;
  const columns = unfilled.map(({ name }) => name).join(', ');
  throw new ValidationError({ [fieldName]: message('linkNeedsColumns', { model: toJoinRow.to.name, columns }) });
}
