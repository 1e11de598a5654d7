import type { FieldType, TypeRules } from './field-type.js';
import { textType } from './text.js';

const SLUG = /^[\w-]+$/;

export function slugType(rules: TypeRules): FieldType<string> {
  return textType(rules, {
    kind: 'slug',
    label: 'slug',
    mismatch: 'invalidSlug',
    accepts: (text) => SLUG.test(text),
    keywords: { pattern: SLUG.source },
  });
}
