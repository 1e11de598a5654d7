// An atomic mutation's result is executed inside its transaction, and may be stored for a repeat. The request's own
// executor, whichever it is, then walks that result, and these let it through unchanged.
import {
  type GraphQLLeafType,
  type GraphQLNamedType,
  type GraphQLOutputType,
  getNullableType,
  isAbstractType,
  isEnumType,
  isIntrospectionType,
  isListType,
  isObjectType,
  isScalarType,
  isSpecifiedScalarType,
} from 'graphql';
import type { Row } from '../../models/values.js';

/** The key under which an object of a union or an interface has its type's name. No response name has a `#`. */
export const TYPE_NAME = '#type';

/** An object or a scalar as the response has it. */
export class Completed {
  constructor(readonly value: unknown) {}

  field(key: string | number, type: GraphQLOutputType): unknown {
    return asResolved((this.value as Row)[key], type);
  }
}

/** What a resolver must return for the response to have this value. */
export function asResolved(value: unknown, declared: GraphQLOutputType): unknown {
  const type = getNullableType(declared) as GraphQLOutputType;
  if (value === null || value === undefined) return null;
  if (isListType(type)) return (value as unknown[]).map((item) => asResolved(item, type.ofType));
  if (isEnumType(type)) return type.parseValue(value);
  return isScalarType(type) && isSpecifiedScalarType(type) ? value : new Completed(value);
}

function passScalar(type: GraphQLLeafType): void {
  const { serialize } = type;
  type.serialize = (value: unknown) => (value instanceof Completed ? value.value : serialize.call(type, value));
}

/** Keeps the type's own functions, which expect what a resolver gave, from a completed value. */
export function passCompleted(type: GraphQLNamedType): void {
  if (isScalarType(type) && !isSpecifiedScalarType(type)) passScalar(type);
  else if (isAbstractType(type)) {
    const { resolveType } = type;
    type.resolveType = (value, ...rest) =>
      value instanceof Completed ? ((value.value as Row)[TYPE_NAME] as string) : resolveType?.(value, ...rest);
  } else if (isObjectType(type) && !isIntrospectionType(type)) {
    const { isTypeOf } = type;
    if (isTypeOf) type.isTypeOf = (value, ...rest) => value instanceof Completed || isTypeOf(value, ...rest);
  }
}
