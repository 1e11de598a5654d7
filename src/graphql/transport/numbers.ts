import {
  type GraphQLSchema,
  type GraphQLType,
  getNullableType,
  isInputObjectType,
  isListType,
  type OperationDefinitionNode,
  typeFromAST,
} from 'graphql';
import { ExactNumber } from '../../fields/exact-number.js';
import { isPlainObject } from '../../models/values.js';
import type { Arguments } from '../options.js';
import { rawScalarNames } from '../schema/scalars.js';

function mapEntries(object: Arguments, change: (value: unknown, name: string) => unknown): Arguments {
  return Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value, name)]));
}

function rounded(value: unknown, declared: GraphQLType | undefined): unknown {
  const type = getNullableType(declared);
  if (isListType(type)) {
    return Array.isArray(value) ? value.map((item) => rounded(item, type.ofType)) : rounded(value, type.ofType);
  }
  if (isInputObjectType(type) && isPlainObject(value)) {
    const fields = mapEntries(value, (item, name) => rounded(item, type.getFields()[name]?.type));
    // An input field called `valueOf` must not be found on the prototype.
    return Object.assign(Object.create(null), fields);
  }
  // An `Int` or an `ID` must refuse such a number, since rounding would make it another one.
  const keepsDigits = !type || ['Int', 'ID', ...rawScalarNames].includes(type.name);
  return value instanceof ExactNumber && !keepsDigits ? Number(value.text) : value;
}

/** The JSON parser keeps the digits of a long number. Only our own scalars can take that; a `Float` needs a float. */
export function withFloats(schema: GraphQLSchema, operation: OperationDefinitionNode, variables: Arguments): Arguments {
  return mapEntries(variables, (value, name) => {
    const definition = operation.variableDefinitions?.find(({ variable }) => variable.name.value === name);
    return rounded(value, definition && typeFromAST(schema, definition.type));
  });
}
