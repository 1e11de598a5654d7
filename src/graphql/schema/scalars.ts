// Input passes through these untouched, so that the field's own type validates it and a bad value gets REST's error.
import { GraphQLScalarType, Kind, type ValueNode } from 'graphql';
import { defaultLimits } from '../../errors/limits.js';
import { ExactNumber } from '../../fields/exact-number.js';
import type { Upload } from '../../fields/upload.js';
import { parseJson } from '../../http/index.js';
import { own } from '../../models/values.js';

/** A file among the variables. GraphQL prints a variable that it refuses, so the bytes are kept out of its sight. */
export class Attachment {
  readonly file: string;
  readonly #upload: Upload;

  constructor(upload: Upload) {
    this.file = upload.name;
    this.#upload = upload;
  }

  static open(value: unknown): unknown {
    return value instanceof Attachment ? value.#upload : value;
  }
}

function rawValue(node: ValueNode, variables?: Readonly<Record<string, unknown>> | null): unknown {
  switch (node.kind) {
    case Kind.NULL:
      return null;
    case Kind.INT:
    case Kind.FLOAT:
      // Read as the same digits in a JSON body would be.
      return parseJson(node.value, defaultLimits);
    case Kind.VARIABLE:
      return own(variables ?? {}, node.name.value);
    case Kind.LIST:
      return node.values.map((item) => rawValue(item, variables) ?? null);
    case Kind.OBJECT:
      return Object.fromEntries(
        node.fields
          .map((field) => [field.name.value, rawValue(field.value, variables)])
          .filter(([, value]) => value !== undefined),
      );
    default:
      return node.value;
  }
}

function same(value: unknown): unknown {
  return value;
}

function asText(value: unknown): unknown {
  return value instanceof Date ? value.toISOString() : String(value);
}

function asDecimal(value: unknown): unknown {
  // Prisma's decimals print large and small values with an exponent unless asked not to.
  const isPrismas = typeof value === 'object' && !(value instanceof ExactNumber);
  return isPrismas ? (value as { toFixed(): string }).toFixed() : String(value);
}

function asDate(value: unknown): unknown {
  return value instanceof Date ? value.toISOString().slice(0, 10) : String(value);
}

const scalars = {
  Decimal: [asDecimal, 'An exact decimal number, written as a string: "88.80".'],
  BigInt: [asText, 'A whole number of up to 64 bits, written as a string.'],
  Date: [asDate, 'A calendar date: "2024-01-31".'],
  DateTime: [asText, 'An instant in ISO 8601: "2024-01-31T12:00:00Z".'],
  JSON: [same, 'Any JSON value.'],
  Upload: [same, 'A file sent by the GraphQL multipart request convention.'],
} as const;

export const rawScalarNames: readonly string[] = Object.keys(scalars);

export function rawScalars(): GraphQLScalarType[] {
  return Object.entries(scalars).map(
    ([name, [serialize, description]]) =>
      new GraphQLScalarType({ name, description, serialize, parseValue: Attachment.open, parseLiteral: rawValue }),
  );
}

/** Only the schemas that need it have it. */
export function unsignedScalar(name: string): GraphQLScalarType {
  const description = 'A whole number from 0 up, which may be too large for `Int`. It is written as a number.';
  return new GraphQLScalarType({ name, description, serialize: Number, parseValue: same, parseLiteral: rawValue });
}
