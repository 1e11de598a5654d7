// What a pull means for the declarations, which it never edits.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Registry } from '../../registry/compiled.js';
import { readText } from '../environment.js';
import { layout } from '../layout.js';
import type { SchemaDocument } from './document.js';
import { keysOf } from './keys.js';
import { attributeOf } from './syntax.js';

/** The text of each file of declarations, by its path. */
export function readDeclarations(folder: string = layout.declarations): Map<string, string> {
  const names = existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [];
  const paths = names.filter((name) => /\.[cm]?[jt]s$/.test(name)).map((name) => join(folder, name));
  return new Map(paths.sort().map((path) => [path, readText(path)]));
}

/** The models of which a serializer takes all fields, or all but some, and so would serve a new one. */
export function modelsServedWhole({ versions }: Registry): Set<string> {
  const declarations = [...versions.values()].flatMap(({ declared }) => [...declared.keys()]);
  const whole = declarations.filter(({ layers }) =>
    layers.some(({ fields }, index) => fields === 'all' || (index === 0 && fields === undefined)),
  );
  return new Set(whole.flatMap(({ model }) => model ?? []));
}

/** Marks with `@ignore` the new fields that would otherwise be served unasked. Returns their names. */
export function ignoreNewFields(
  models: SchemaDocument,
  added: readonly string[],
  isServedWhole: (model: string) => boolean,
): string[] {
  return models.tables.flatMap((block) => {
    if (added.includes(block.name) || !isServedWhole(block.name)) return [];
    // No row can be served without its key.
    const key = keysOf(models, block).find(({ isPrimary }) => isPrimary)?.columns ?? [];
    return block.members.flatMap((member) => {
      const name = `${block.name}.${member.name}`;
      const isReverse = models.isRelation(member) && !attributeOf(member, '@relation')?.includes('fields:');
      const isLeftOut = isReverse || member.type.startsWith('Unsupported(');
      if (!added.includes(name) || isLeftOut || key.includes(models.storedName(member))) return [];
      member.attributes.push('@ignore');
      return name;
    });
  });
}

/**
 * The lines that seem to name one of `gone`, which are models and fields such as `Book.title`. A line is about the model
 * that was last named above it. `before` is the models as they were, for dotted paths from other models.
 */
export function findMentions(
  files: ReadonlyMap<string, string>,
  gone: readonly string[],
  before: SchemaDocument,
): string[] {
  const relationsTo = (model: string): string[] =>
    before.tables.flatMap(({ members }) => members.filter(({ type }) => type === model).map(({ name }) => name));
  const tests = gone.map((name) => {
    const [model = '', field] = name.split('.');
    const paths = relationsTo(model).map((relation) => `\\b${relation}\\.${field}\\b`);
    const anywhere = field
      ? paths.length > 0
        ? new RegExp(paths.join('|'))
        : undefined
      : new RegExp(`['"\`]${model}['"\`]`);
    return { name, model, anywhere, inModel: field ? new RegExp(`(?<![\\w$])${field}(?![\\w$]|\\()`) : undefined };
  });
  return [...files].flatMap(([path, text]) => {
    let current: string | undefined;
    return text.split('\n').flatMap((line, index) => {
      current = /\b(?:serializer|policy)\(\s*['"`](\w+)/.exec(line)?.[1] ?? current;
      if (/^\s*(?:\/\/|\/?\*|import\b)/.test(line)) return [];
      const named = tests.filter(
        ({ model, anywhere, inModel }) => anywhere?.test(line) || (model === current && inModel?.test(line)),
      );
      return named.length > 0 ? `${path}:${index + 1}: ${named.map(({ name }) => name).join(', ')}` : [];
    });
  });
}
