import type { FieldType, TypeRules } from './field-type.js';
import { refusal } from './refusal.js';

const GROUPS = /^([\da-f]{8})([\da-f]{4})([\da-f]{4})([\da-f]{4})([\da-f]{12})$/;

function parseUuid(input: unknown): string {
  const text = typeof input === 'string' ? input.trim().toLowerCase() : '';
  const groups = GROUPS.exec(text.replace(/^urn:uuid:|^\{|\}$|-/g, ''));
  if (!groups) throw refusal('invalidUuid');
  return groups.slice(1).join('-');
}

export function uuidType(rules: TypeRules): FieldType<string> {
  return {
    kind: 'uuid',
    rules,
    scalar: 'String',
    label: 'string',
    parse: parseUuid,
    represent: String,
    jsonSchema: () => ({ type: 'string', format: 'uuid' }),
  };
}
