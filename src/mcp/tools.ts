// What `tools/list` gives. It names no resource, so that its size does not grow with the API's.
import type { Tool, ToolAnnotations } from '@modelcontextprotocol/server';
import type { Action } from '../registry/compiled.js';
import { type ArgumentName, argumentSchema, argumentsOf } from './arguments.js';
import type { ServedResources } from './served.js';
import { type ToolName, toolFor } from './tool-names.js';

const READS: ToolAnnotations = {
  readOnlyHint: true,
  destructiveHint: false,
  idempotentHint: true,
  openWorldHint: false,
};

const writes = (destructiveHint: boolean, idempotentHint: boolean): ToolAnnotations => ({
  readOnlyHint: false,
  destructiveHint,
  idempotentHint,
});

/** A nested write can change and delete rows that exist, and make new ones each time that it is sent. */
function nests({ input }: Action): boolean {
  return [...(input?.fields.values() ?? [])].some((field) => field.kind === 'relation' && field.write === 'nested');
}

const declared: Readonly<Record<ToolName, readonly [description: string, (actions: Action[]) => ToolAnnotations]>> = {
  read: [
    'Reads data. Without `action` it returns the row that `id` finds, or else a page of the list, as {results, next}.',
    () => READS,
  ],
  create: [
    'Creates a row from `input`, and returns it. The action "bulkCreate" takes a list.',
    (actions) => writes(actions.some(nests), false),
  ],
  update: [
    'Changes the fields that `input` gives, in the row that `id` finds. The action "bulkUpdate" takes a list.',
    (actions) => writes(true, !actions.some(nests)),
  ],
  delete: [
    'Deletes the row that `id` finds, and perhaps rows that depend on it. The action "bulkDestroy" takes a list of ids as `input`.',
    () => writes(true, true),
  ],
  run: ['Runs any other action that changes data. `describe` says what each one does.', () => writes(true, false)],
};

function toolOf(
  name: string,
  description: string,
  annotations: ToolAnnotations,
  properties: object,
  required: ArgumentName[],
): Tool {
  const inputSchema = { type: 'object', properties, required, additionalProperties: false };
  return { name, description, annotations, inputSchema: inputSchema as Tool['inputSchema'] };
}

const describeTool = toolOf(
  'describe',
  'Start here. Without `resource` it lists the resources of this API. With one it gives its actions, the tool that ' +
    'runs each, their inputs and results as JSON Schemas, and its filters and orderings.',
  READS,
  {
    resource: argumentSchema('resource'),
    search: { type: 'string', description: 'Lists only the resources whose name or description has all these words.' },
  },
  [],
);

/** A tool is left out while it has no action to run, and so is an argument that none of its actions takes. */
export function listTools(served: ServedResources): Tool[] {
  const calls = [...served.values()].flatMap(({ resource, actions }) =>
    actions.map((action) => ({ resource, action })),
  );
  const tools = Object.entries(declared).flatMap(([name, [description, annotate]]) => {
    const own = calls.filter(({ action }) => toolFor(action) === name);
    if (own.length === 0) return [];
    const names: ArgumentName[] = [
      'resource',
      'action',
      ...own.flatMap((one) => argumentsOf(one.resource, one.action)),
    ];
    const properties = Object.fromEntries([...new Set(names)].map((argument) => [argument, argumentSchema(argument)]));
    const annotations = annotate(own.map(({ action }) => action));
    return toolOf(name, description, annotations, properties, name === 'run' ? ['resource', 'action'] : ['resource']);
  });
  return [describeTool, ...tools];
}
