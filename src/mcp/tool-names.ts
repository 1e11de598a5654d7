// Actions share a tool by what they do to the data, since a client asks its user for consent tool by tool.
import type { Action, ActionKind } from '../registry/compiled.js';

export type ToolName = 'read' | 'create' | 'update' | 'delete' | 'run';

/** Null for a stream, which a tool's one result cannot hold. */
const toolsByKind: Readonly<Record<Exclude<ActionKind, 'custom'>, ToolName | null>> = {
  list: 'read',
  retrieve: 'read',
  aggregate: 'read',
  create: 'create',
  bulkCreate: 'create',
  update: 'update',
  partialUpdate: 'update',
  bulkUpdate: 'update',
  destroy: 'delete',
  bulkDestroy: 'delete',
  restore: 'run',
  events: null,
  export: null,
};

export function toolFor({ kind, writes, method }: Action): ToolName | undefined {
  if (kind !== 'custom') return toolsByKind[kind] ?? undefined;
  if (!writes) return 'read';
  return method === 'DELETE' ? 'delete' : 'run';
}
