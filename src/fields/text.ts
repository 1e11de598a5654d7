import type { MessageCode } from '../errors/messages/index.js';
import type { Json } from '../models/values.js';
import { checkLength, checkStorable, type JsonSchema, schema } from './checks.js';
import { ExactNumber } from './exact-number.js';
import type { FieldType, TypeKind, TypeRules } from './field-type.js';
import { refusal } from './refusal.js';

/** What sets a kind of text apart from plain text. */
export interface TextForm {
  readonly kind: TypeKind;
  readonly label: string;
  readonly mismatch: MessageCode;
  accepts(text: string): boolean;
  readonly keywords: JsonSchema;
}

const PLAIN: TextForm = { kind: 'text', label: 'string', mismatch: 'invalidText', accepts: () => true, keywords: {} };

/** The input as text, if it is text or a number. */
export function asText(input: unknown): string | undefined {
  if (typeof input === 'string') return input;
  return Number.isFinite(input) || typeof input === 'bigint' || input instanceof ExactNumber
    ? String(input)
    : undefined;
}

function codePoints(text: string): number {
  let count = text.length;
  for (let index = 0; index < text.length; index += 1) {
    if ((text.charCodeAt(index) & 0xfc00) === 0xdc00) count -= 1;
  }
  return count;
}

function writeSchema({ allowBlank, minLength, maxLength, pattern }: TypeRules, form: TextForm): JsonSchema {
  // JSON Schema has no flags, so a pattern that needs one would refuse good input there.
  const source = pattern && !/[ims]/.test(pattern.flags) ? pattern.source : undefined;
  const filled = schema({ ...form.keywords, ...schema({ minLength, pattern: source }) });
  if (!allowBlank) return schema({ type: 'string', minLength: 1, maxLength, ...filled });
  const anyOf: Json[] | undefined =
    Object.keys(filled).length > 0 ? [{ type: 'string', ...filled }, { const: '' }] : undefined;
  return schema({ type: 'string', maxLength, anyOf });
}

export function textType(rules: TypeRules, form: TextForm = PLAIN): FieldType<string> {
  const { allowBlank, trim = true, pattern } = rules;
  return {
    kind: form.kind,
    rules,
    scalar: 'String',
    label: form.label,
    parse(input: unknown): string {
      const sent = asText(input);
      if (sent === undefined) throw refusal(form.mismatch);
      const text = trim ? sent.trim() : sent;
      if (text === '') {
        if (allowBlank) return text;
        throw refusal('blank');
      }
      checkStorable(text);
      checkLength(codePoints(text), rules);
      if (!form.accepts(text)) throw refusal(form.mismatch);
      // Unlike `test`, `search` keeps no position between calls for a pattern with the `g` flag.
      if (pattern && text.search(pattern) === -1) throw refusal('pattern');
      return text;
    },
    represent: String,
    jsonSchema: (direction) => (direction === 'read' ? { type: 'string' } : writeSchema(rules, form)),
  };
}
