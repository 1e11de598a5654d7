import type { KeyPart, Resource, Serializer } from './compiled.js';

export function pascalCase(name: string): string {
  return name.replace(/(?:^|[^\p{L}\p{N}]+)(.?)/gu, (_, first: string) => first.toUpperCase());
}

export function camelCase(name: string): string {
  return pascalCase(name).replace(/^\p{Lu}+(?=\p{Lu}\p{Ll}|$)|^\p{Lu}/u, (head) => head.toLowerCase());
}

/** How an API spells a name that was declared. */
export type Spelling = (name: string) => string;

/** It keeps a leading underscore, and the two that separate the steps of a path. */
function spellInCamelCase(name: string): string {
  return name.replace(/[A-Za-z][A-Za-z\d]*(?:_[A-Za-z\d]+)*/g, (step) =>
    camelCase(/[a-z]/.test(step) ? step : step.toLowerCase()),
  );
}

export function spelling({ camelCase }: { readonly camelCase?: boolean }): Spelling {
  return camelCase ? spellInCamelCase : (name) => name;
}

/** GraphQL's enum value for a term of REST's `?ordering=`, such as `-name`. */
export function orderingValue(term: string, spell: Spelling): string {
  return spell(`${term.replace(/^-/, '').replaceAll('.', '__')}_${term.startsWith('-') ? 'desc' : 'asc'}`);
}

/** Whether both surfaces can spell it. */
export function isName(name: string): boolean {
  return /^(?!__)[A-Za-z_]\w*$/.test(name);
}

export function isEnumValue(value: string): boolean {
  return isName(value) && !['true', 'false', 'null'].includes(value);
}

/** The GraphQL arguments that find a row. A single primary key is always `id`, whatever its field is called. */
export function lookupNames({ lookup, serializer, singleton }: Resource): readonly string[] {
  if (singleton) return [];
  const [only, ...others] = lookup;
  if (!only || (others.length === 0 && isKey(only, serializer))) return ['id'];
  return lookup.map((part) => part.name);
}

function isKey(part: KeyPart, serializer: Serializer | undefined): boolean {
  return serializer?.key.length === 1 && serializer.key[0]?.column.name === part.column.name;
}
