import { type ErrorDetail, ValidationError } from '../errors/client.js';
import { StartupError } from '../errors/startup.js';
import { checkLength, schema } from './checks.js';
import type { FieldType, ParseContext, TypeRules } from './field-type.js';
import { refusal } from './refusal.js';

/** Parses every item, and reports the bad ones together under their positions. */
async function parseItems(items: readonly unknown[], child: FieldType, context: ParseContext): Promise<unknown[]> {
  const values: unknown[] = [];
  const errors: Record<string, ErrorDetail> = {};
  for (const [index, item] of items.entries()) {
    try {
      if (item === null || item === undefined) throw refusal('null');
      values.push(await child.parse(item, context));
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      errors[index] = error.codedDetail;
    }
  }
  if (values.length < items.length) throw new ValidationError(errors);
  return values;
}

export function listType(rules: TypeRules): FieldType<readonly unknown[]> {
  const { child, allowEmpty = true, minLength, maxLength } = rules;
  if (!child) throw new StartupError('A list field needs the rule "child": the type of its items.');
  return {
    kind: 'list',
    rules,
    scalar: child.scalar,
    label: 'list',
    async parse(input: unknown, context: ParseContext): Promise<unknown[]> {
      if (!Array.isArray(input)) throw refusal('notList');
      if (input.length === 0 && !allowEmpty) throw refusal('empty');
      checkLength(input.length, rules);
      return parseItems(input, child, context);
    },
    represent: (items, context) =>
      items.map((item) => (item === null || item === undefined ? null : child.represent(item, context))),
    jsonSchema: (direction) =>
      schema({
        type: 'array',
        items: child.jsonSchema(direction),
        ...(direction === 'write' && { minItems: minLength ?? (allowEmpty ? undefined : 1), maxItems: maxLength }),
      }),
  };
}
