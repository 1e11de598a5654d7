// The checks on what a resolver gave. Clients and plugins know these messages from other executors, so they are the same.
import {
  type FieldNode,
  type GraphQLAbstractType,
  GraphQLError,
  type GraphQLLeafType,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  isObjectType,
} from 'graphql';
import { inspect } from 'graphql/jsutils/inspect.js';

/** Anything can be thrown. */
export function asError(thrown: unknown): Error {
  if (thrown instanceof Error) return thrown;
  const { message, name, stack, cause } = Object(thrown) as Partial<Error>;
  if (typeof message !== 'string') return new Error(String(thrown));
  const error = new Error(message, cause === undefined ? undefined : { cause });
  return Object.assign(error, typeof name === 'string' && { name }, typeof stack === 'string' && { stack });
}

export function serialize(type: GraphQLLeafType, value: unknown): unknown {
  let serialized: unknown;
  try {
    serialized = type.serialize(value);
  } catch (error) {
    // Its message shows the value, so it must be masked as any unexpected error is.
    throw error instanceof GraphQLError ? new Error(error.message) : error;
  }
  if (serialized !== null && serialized !== undefined) return serialized;
  throw new Error(
    `Expected \`${type.name}.serialize(${inspect(value)})\` to return non-nullable value, returned: ${serialized}`,
  );
}

/** The object type that a union's or an interface's `resolveType` named. */
export function runtimeType(
  name: unknown,
  abstract: GraphQLAbstractType,
  value: unknown,
  { schema, parentType, fieldName, fieldNodes }: GraphQLResolveInfo,
): GraphQLObjectType {
  const type = typeof name === 'string' ? schema.getType(name) : undefined;
  if (isObjectType(type) && schema.isSubType(abstract, type)) return type;
  const subject = `Abstract type "${abstract.name}"`;
  const unresolved = `${subject} must resolve to an Object type at runtime for field "${parentType.name}.${fieldName}"`;
  const reason = (): string => {
    if (name === null || name === undefined) {
      return `${unresolved}. Either the "${abstract.name}" type should provide a "resolveType" function or each possible type should provide an "isTypeOf" function.`;
    }
    if (typeof name !== 'string') return `${unresolved} with value ${inspect(value)}, received "${inspect(name)}".`;
    if (!type) return `${subject} was resolved to a type "${name}" that does not exist inside the schema.`;
    if (!isObjectType(type)) return `${subject} was resolved to a non-object type "${name}".`;
    return `Runtime Object type "${name}" is not a possible type for "${abstract.name}".`;
  };
  throw new GraphQLError(reason(), { nodes: fieldNodes });
}

export function wrongTypeError(type: GraphQLObjectType, value: unknown, nodes: readonly FieldNode[]): GraphQLError {
  return new GraphQLError(`Expected value of type "${type.name}" but got: ${inspect(value)}.`, { nodes });
}
