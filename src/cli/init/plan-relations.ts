import { displayName, type ForeignKey, type Omission } from './catalogue.js';
import { plural } from './names.js';
import type { PlannedField, PlannedModel, PlannedRelation } from './planned.js';

interface ModelLink {
  readonly source: PlannedModel;
  readonly target: PlannedModel;
  readonly fields: readonly PlannedField[];
  readonly references: readonly PlannedField[];
  readonly key: ForeignKey;
}

const keySuffix = /_(id|uuid|guid|key|code|no|num|number|fk|ref)$|^(id|fk)_/;
/** What a row calls the rows that point at it, by what they call it. */
const opposites = new Map([
  ['parent', 'children'],
  ['manager', 'reports'],
  ['reports_to', 'reports'],
  ['reply_to', 'replies'],
]);

function sameFields(a: readonly PlannedField[], b: readonly PlannedField[]): boolean {
  return a.length === b.length && a.every((field, index) => field === b[index]);
}

/** A link, or why the foreign key cannot be one. */
function resolve(source: PlannedModel, key: ForeignKey, models: readonly PlannedModel[]): ModelLink | string {
  const target = models.find(({ table }) => table.name === key.target.name && table.schema === key.target.schema);
  if (!target) return `${displayName(key.target)} is missing or not served`;
  const references = target.keys.find(
    (unique) =>
      unique.length === key.references.length && unique.every(({ column }) => key.references.includes(column.name)),
  );
  if (!references) return `it points at no usable key of ${displayName(key.target)}`;
  // Prisma wants the columns in the order of the key that they point at.
  const fields = references.flatMap((reference) => {
    const name = key.columns[key.references.indexOf(reference.column.name)];
    return source.fields.filter(({ column, type }) => column.name === name && type && !type.unsupported);
  });
  if (fields.length !== references.length) return 'one of its columns cannot be read';
  return { source, target, fields, references, key };
}

function pairsOf({ fields, references }: ModelLink): [PlannedField, PlannedField][] {
  return fields.map((field, index) => [field, references[index] as PlannedField]);
}

/** A column takes the type of the key that it points at, where its own is a guess or another width. */
function followKeys(links: readonly ModelLink[]): void {
  const isInteger = ({ type }: PlannedField): boolean => type?.scalar === 'Int' || type?.scalar === 'BigInt';
  const pairs = links.flatMap(pairsOf);
  // Each round carries a change one link further along a chain of keys.
  for (let round = 0, changed = true; changed && round <= pairs.length; round++) {
    changed = false;
    for (const [field, reference] of pairs) {
      const adapts = field.type?.guessed || (isInteger(field) && isInteger(reference));
      if (reference.type && adapts && field.type?.scalar !== reference.type.scalar) {
        field.type = { scalar: reference.type.scalar };
        changed = true;
      }
    }
  }
}

/** A column's name without the part that says it is a key, also where no underscore sets that apart: `countrycode`. */
function stemOf(column: string, key: string): string | undefined {
  const endings = [keySuffix, new RegExp(`_?${key}$`), ...(key.endsWith('id') ? [/id$/] : [])];
  return endings.map((ending) => column.replace(ending, '')).find((stem) => stem !== column && /^[a-z]/.test(stem));
}

function forwardName({ source, target, fields, references }: ModelLink): string {
  const [field] = fields as [PlannedField];
  const names = source.fieldNames;
  const noun = source === target ? 'parent' : target.singular;
  // The columns of a join table that Prisma made say nothing of what they hold.
  const isImplicit = source.table.name.startsWith('_') && /^[AB]$/.test(field.column.name);
  if (isImplicit || fields.length > 1 || field.name === 'id' || field.name === references[0]?.name) {
    return names.claim(noun, `related_${noun}`);
  }
  const stem = stemOf(field.name, references[0]?.name ?? '');
  if (stem) return names.claim(stem, `related_${stem}`);
  // The column has the name that suits the relation, so it gives that up.
  const { name } = field;
  field.name = names.claim(`${name}_id`);
  return name;
}

function backwardName(link: ModelLink, forward: string, list: boolean, hasRivals: boolean): string {
  const { source, target } = link;
  const noun = list ? plural(source.singular) : source.singular;
  const qualified = `${noun}_by_${forward}`;
  if (source === target) return target.fieldNames.claim((list && opposites.get(forward)) || qualified, qualified);
  return hasRivals && forward !== target.singular
    ? target.fieldNames.claim(qualified)
    : target.fieldNames.claim(noun, qualified);
}

function addRelations(links: readonly ModelLink[]): void {
  // A model's own columns have the first claim on its names.
  const forwardNames = links.map(forwardName);
  for (const [index, link] of links.entries()) {
    const { source, target, fields, references, key } = link;
    const name = forwardNames[index] as string;
    const between = (from: PlannedModel, to: PlannedModel): number =>
      links.filter((other) => other.source === from && other.target === to).length;
    const label = between(source, target) + between(target, source) > 1 ? `${source.name}_${name}` : undefined;
    const nullable = fields.map(({ column }) => column.nullable);
    const onDelete = key.onDelete === 'SetNull' && nullable.includes(false) ? 'NoAction' : key.onDelete;
    const optional = nullable.includes(true) || key.dangling === true;
    const list = !source.keys.some((unique) => sameFields(unique, fields));
    const backward = backwardName(link, name, list, between(source, target) > 1);
    const opposite: PlannedRelation = { name: backward, label, target: source, list, optional: !list };
    const columns = { fields, references, onDelete, constraint: key.name };
    source.relations.push({ name, label, target, list: false, optional, link: columns, opposite });
    target.relations.push(opposite);
  }
}

/** Gives the models their relations, both ways. Returns the foreign keys that stay plain columns. */
export function planRelations(models: readonly PlannedModel[]): Omission[] {
  const omissions: Omission[] = [];
  const omit = (source: PlannedModel, key: ForeignKey, why: string): void => {
    const subject = `${displayName(source.table)}.${key.columns.join('+')}`;
    omissions.push({ subject, reason: `it is served as a plain value, not as a relation: ${why}` });
  };
  const resolved: ModelLink[] = [];
  for (const source of models) {
    for (const key of source.table.foreignKeys) {
      const link = resolve(source, key, models);
      if (typeof link === 'string') omit(source, key, link);
      else if (!resolved.some(({ target, fields }) => target === link.target && sameFields(fields, link.fields))) {
        resolved.push(link);
      }
    }
  }
  followKeys(resolved);
  const links = resolved.filter((link) => {
    const agrees = pairsOf(link).every(([field, reference]) => field.type?.scalar === reference.type?.scalar);
    if (!agrees) omit(link.source, link.key, 'its type differs from that of the key');
    return agrees && link.source.keys.length > 0;
  });
  addRelations(links);
  return omissions;
}
