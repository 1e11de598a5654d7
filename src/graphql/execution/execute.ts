import {
  type DocumentNode,
  type ExecutionArgs,
  type ExecutionResult,
  type GraphQLError,
  getOperationAST,
  getVariableValues,
  Kind,
  OperationTypeNode,
  visit,
} from 'graphql';
import type { Row } from '../../models/values.js';
import { OperationExecutor } from './executor.js';
import type { Fragments } from './selected-fields.js';
import { stateOf } from './state.js';
import { stepsOf } from './steps.js';

/** Any other argument, such as an abort signal, asks for something that only Yoga's executor does. */
const ARGUMENTS = new Set(['schema', 'document', 'contextValue', 'variableValues', 'operationName', 'rootValue']);

/** Null for a document that is left to Yoga's executor. */
const documents = new WeakMap<DocumentNode, Fragments | null>();

function fragmentsOf(document: DocumentNode): Fragments | null {
  let fragments = documents.get(document);
  if (fragments !== undefined) return fragments;
  let isPlain = true;
  visit(document, {
    Directive({ name }) {
      isPlain &&= name.value !== 'defer' && name.value !== 'stream';
    },
    // Its plan would be large, and would spare nothing.
    Field({ name }) {
      isPlain &&= name.value !== '__schema' && name.value !== '__type';
    },
  });
  const nodes = document.definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION);
  const byName = Object.fromEntries(nodes.map((node) => [node.name.value, node]));
  fragments = isPlain ? (Object.setPrototypeOf(byName, null) as Fragments) : null;
  documents.set(document, fragments);
  return fragments;
}

async function resultOf({ errors }: OperationExecutor, run: () => Row | Promise<Row>): Promise<ExecutionResult> {
  try {
    const data = await run();
    return errors.length > 0 ? { errors, data } : { data };
  } catch (error) {
    errors.push(error as GraphQLError);
    return { errors, data: null };
  }
}

/**
 * Executes a query or a mutation from its plan. Returns undefined, having run nothing, for what is left to Yoga's
 * executor: subscriptions, results in parts, introspection, and variables that it must refuse.
 */
export function executePlanned(args: ExecutionArgs): Promise<ExecutionResult> | undefined {
  for (const name in args) if (!ARGUMENTS.has(name) && args[name as 'rootValue'] !== undefined) return undefined;
  const { schema, document, rootValue } = args;
  const context = args.contextValue as object;
  const operation = getOperationAST(document, args.operationName);
  const rootType = operation && schema.getRootType(operation.operation);
  const fragments = fragmentsOf(document);
  if (!rootType || !fragments || operation.operation === OperationTypeNode.SUBSCRIPTION) return undefined;
  const definitions = operation.variableDefinitions ?? [];
  const variableValues = getVariableValues(schema, definitions, args.variableValues ?? {}, { maxErrors: 1 }).coerced;
  // A plugin may execute an operation of its own, outside any request.
  const plan = variableValues && stateOf(context ?? {})?.planner.plan(schema, operation, fragments, variableValues);
  if (!variableValues || !plan?.decided) return undefined;

  const executor = new OperationExecutor({ schema, fragments, rootValue, operation, variableValues }, context);
  const roots = stepsOf(rootType, plan.roots);
  return resultOf(executor, () =>
    operation.operation === OperationTypeNode.MUTATION
      ? executor.serialFields(roots, rootValue)
      : executor.fields(roots, rootValue, undefined, false),
  );
}
