// An operation that selects generated fields only is already finished when its actions return, so it needs no executor.
// At the first error, or value that the executor would change, this gives up and the executor takes over what has run.
import {
  type GraphQLOutputType,
  type GraphQLSchema,
  GraphQLString,
  getArgumentValues,
  getVariableValues,
  isLeafType,
  isListType,
  isNonNullType,
  type OperationDefinitionNode,
  OperationTypeNode,
} from 'graphql';
import type { Row } from '../../models/values.js';
import type { Arguments } from '../options.js';
import { runOperation } from './operations.js';
import type { Fragments, SelectedField } from './selected-fields.js';
import { isHandWritten } from './selections.js';
import type { ExecutionState } from './state.js';

/** Whether the executor would return exactly this value. */
type ValueCheck = (value: unknown) => boolean;

function checkFor(type: GraphQLOutputType, requested: SelectedField): ValueCheck {
  if (!isNonNullType(type)) {
    const present = presentCheck(type, requested);
    return (value) => value === null || present(value);
  }
  const present = presentCheck(type.ofType, requested);
  return (value) => value !== null && present(value);
}

function presentCheck(type: GraphQLOutputType, requested: SelectedField): ValueCheck {
  if (type === GraphQLString) return (value) => typeof value === 'string';
  if (isLeafType(type)) return (value) => value !== undefined && type.serialize(value) === value;
  if (isListType(type)) {
    const item = checkFor(type.ofType, requested);
    return (value) => Array.isArray(value) && value.every(item);
  }
  const fields = [...requested.fields().values()].map((field) => ({
    slot: field.slot,
    check: checkFor(field.definition?.type ?? GraphQLString, field),
  }));
  return (value) => {
    if (typeof value !== 'object') return false;
    for (const { slot, check } of fields) if (!check((value as Row)[slot])) return false;
    return true;
  };
}

function isGeneratedOnly(requested: SelectedField): boolean {
  if (requested.slot !== requested.key || isHandWritten(requested)) return false;
  return (
    requested.name === '__typename' ||
    (!!requested.definition && [...requested.fields().values()].every(isGeneratedOnly))
  );
}

/** Undefined when the field needs the executor. */
function rootCheck(root: SelectedField): ValueCheck | undefined {
  const isOperation = root.name === '__typename' || root.generated?.meta.kind === 'operation';
  return isOperation && isGeneratedOnly(root) ? checkFor(root.definition?.type ?? GraphQLString, root) : undefined;
}

async function runRoot({ caller }: ExecutionState, requested: SelectedField, variables: Arguments): Promise<unknown> {
  const { definition, generated, nodes } = requested;
  if (!definition || generated?.meta.kind !== 'operation') return requested.parentType.name;
  const args = getArgumentValues(definition, nodes[0], variables);
  return runOperation({ caller, meta: generated.meta, requested, args, variables });
}

export interface ValidOperation {
  readonly schema: GraphQLSchema;
  readonly operation: OperationDefinitionNode;
  readonly fragments: Fragments;
}

/** The `data` of a response without errors, or undefined when the executor is needed. */
export async function executeDirectly(
  state: ExecutionState,
  { schema, operation, fragments }: ValidOperation,
  inputs: Arguments,
): Promise<Row | undefined> {
  if (operation.operation === OperationTypeNode.SUBSCRIPTION) return undefined;
  const variables = getVariableValues(schema, operation.variableDefinitions ?? [], inputs, { maxErrors: 1 }).coerced;
  if (!variables) return undefined;
  const plan = state.planner.plan(schema, operation, fragments, variables);
  const roots = [...plan.roots.values()];
  if (!plan.decided || !roots.every((root) => root.derive(rootCheck))) return undefined;

  const started = new Map<string, Promise<unknown>>();
  state.started = started;
  const start = (root: SelectedField): Promise<unknown> => {
    const running = runRoot(state, root, variables);
    started.set(root.key, running);
    return running;
  };
  const data: Row = {};
  try {
    // Queries run side by side, and mutations one after another.
    if (operation.operation === OperationTypeNode.QUERY && roots.length > 1) await Promise.all(roots.map(start));
    for (const root of roots) {
      data[root.key] = await (started.get(root.key) ?? start(root));
      if (!root.derive(rootCheck)?.(data[root.key])) return undefined;
    }
  } catch {
    // The executor meets the same failure in `started`, and reports it.
    return undefined;
  }
  return data;
}
