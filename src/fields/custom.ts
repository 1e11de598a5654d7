import { checkOptions } from '../errors/options.js';
import { StartupError } from '../errors/startup.js';
import type { Awaitable, Json } from '../models/values.js';
import type { JsonSchema } from './checks.js';
import type { FieldType, ParseContext, RepresentContext, ScalarName } from './field-type.js';

export interface CustomTypeOptions<Value> {
  /** Throws a `ValidationError` for input that it refuses. It is never given null. */
  parse(input: unknown, context: ParseContext): Awaitable<Value>;
  represent(value: Value, context: RepresentContext): Json;
  /** The GraphQL scalar: `String` unless stated. */
  readonly scalar?: ScalarName;
  /** For OpenAPI. It follows from the scalar unless stated. */
  readonly jsonSchema?: JsonSchema;
}

const SCALARS: Readonly<Record<ScalarName, { readonly label: string; readonly schema: JsonSchema }>> = {
  String: { label: 'string', schema: { type: 'string' } },
  Int: { label: 'integer', schema: { type: 'integer' } },
  Float: { label: 'float', schema: { type: 'number' } },
  Boolean: { label: 'boolean', schema: { type: 'boolean' } },
  Decimal: { label: 'decimal', schema: { type: 'string', format: 'decimal' } },
  BigInt: { label: 'integer', schema: { type: 'string', pattern: '^-?\\d+$' } },
  Date: { label: 'date', schema: { type: 'string', format: 'date' } },
  DateTime: { label: 'datetime', schema: { type: 'string', format: 'date-time' } },
  JSON: { label: 'field', schema: {} },
};

/**
 * A field type of the application's own, for `field.custom`.
 *
 * @example
 * ```ts
 * const colour = customType({
 *   parse(input): number {
 *     if (typeof input !== 'string' || !/^#[0-9a-f]{6}$/.test(input)) throw new ValidationError('Send #rrggbb.');
 *     return Number.parseInt(input.slice(1), 16);
 *   },
 *   represent: (value) => `#${value.toString(16).padStart(6, '0')}`,
 * });
 * plainSerializer('Theme', { fields: { accent: field.custom(colour) } });
 * ```
 */
export function customType<Value>(options: CustomTypeOptions<Value>): FieldType<Value> {
  checkOptions('customType()', options, ['parse', 'represent', 'scalar', 'jsonSchema']);
  const { parse, represent, scalar = 'String', jsonSchema } = options;
  if (typeof parse !== 'function' || typeof represent !== 'function') {
    throw new StartupError('A custom type needs the functions "parse" and "represent".');
  }
  if (!Object.hasOwn(SCALARS, scalar)) {
    throw new StartupError(`There is no scalar "${scalar}". Use one of: ${Object.keys(SCALARS).join(', ')}.`);
  }
  const { label, schema } = SCALARS[scalar];
  return { kind: 'custom', rules: {}, scalar, label, parse, represent, jsonSchema: () => jsonSchema ?? schema };
}
