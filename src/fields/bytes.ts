import type { FieldType, TypeRules } from './field-type.js';
import { refusal } from './refusal.js';

/** Decodes Base64 in either alphabet, padded or not. `Buffer.from` alone would skip what it cannot read. */
export function fromBase64(text: string): Buffer | undefined {
  const digits = text.replace(/={1,2}$/, '');
  return /[^\w+/-]/.test(digits) || digits.length % 4 === 1 ? undefined : Buffer.from(digits, 'base64');
}

export function bytesType(rules: TypeRules): FieldType<Uint8Array> {
  const { maxBytes } = rules;
  return {
    kind: 'bytes',
    rules,
    scalar: 'String',
    label: 'string',
    parse(input: unknown): Uint8Array {
      const bytes = typeof input === 'string' ? fromBase64(input) : input;
      if (!(bytes instanceof Uint8Array)) throw refusal('invalidBytes');
      if (maxBytes !== undefined && bytes.length > maxBytes) throw refusal('maxBytes', { maxBytes });
      return new Uint8Array(bytes);
    },
    represent: (bytes) => Buffer.from(bytes).toString('base64'),
    jsonSchema: () => ({ type: 'string', contentEncoding: 'base64' }),
  };
}
