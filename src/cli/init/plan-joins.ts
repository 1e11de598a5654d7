// Join tables: two foreign keys, and at most an id of their own.
import type { DatabaseTable } from './catalogue.js';
import { plural } from './names.js';
import type { PlannedModel, PlannedRelation } from './planned.js';

/** The table with its two foreign keys as its key, if it has only those and no key. Prisma relates no table without one. */
export function withAssumedKey(table: DatabaseTable): DatabaseTable {
  const { view, columns, primaryKey, uniques, foreignKeys } = table;
  const isLinking = (name: string): boolean => foreignKeys.some((key) => key.columns.includes(name));
  const isRequired = (name: string): boolean => columns.some((column) => column.name === name && !column.nullable);
  const hasKey = [primaryKey, ...uniques].some((key) => key.length > 0 && key.every(isRequired));
  if (view || hasKey || foreignKeys.length !== 2 || !columns.every(({ name }) => isLinking(name))) return table;
  return {
    ...table,
    columns: columns.map((column) => ({ ...column, nullable: false })),
    primaryKey: columns.map(({ name }) => name),
    uniques: uniques.filter((key) => key.length < columns.length),
    hasAssumedKey: true,
  };
}

/** The relations of a join table to its two ends. Any other table has none. */
function endsOf({ fields, keys, relations }: PlannedModel): PlannedRelation[] {
  const ends = relations.filter(({ link }) => link);
  const others = fields.filter((field) => !ends.some(({ link }) => link?.fields.includes(field)));
  const hasOnlyAnId = others.every((field) => keys[0]?.length === 1 && keys[0][0] === field);
  const areServedLists = ends.every(({ target, opposite }) => target.resource && opposite?.list);
  return ends.length === 2 && hasOnlyAnId && areServedLists ? ends : [];
}

/** Gives each end of a join table a list of the other's rows. Returns the join tables. */
export function planManyToMany(models: readonly PlannedModel[]): PlannedModel[] {
  return models.filter((model) => {
    const ends = endsOf(model);
    for (const [index, near] of ends.entries()) {
      const far = ends[1 - index] as PlannedRelation;
      const noun = plural(far.name);
      const name = near.target.fieldNames.claim(noun, `${noun}_by_${model.singular}`);
      near.target.manyToMany.push({ name, source: `${near.opposite?.name}.${far.name}` });
    }
    return ends.length > 0;
  });
}
