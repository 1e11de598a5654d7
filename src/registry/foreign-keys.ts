import type { Model, Relation } from '../models/metadata.js';
import type { Row } from '../models/values.js';

/** The values that make `columns` point at a row, whose columns `referenced` they stand for. */
export const foreignKey = (columns: readonly string[], referenced: readonly string[], row: Row): Row =>
  Object.fromEntries(columns.map((name, index) => [name, row[referenced[index] as string]]));

/** The other relations of the model whose foreign keys have this column too. */
export const relationsSharing = (model: Model, columns: readonly string[], column: string): Relation[] =>
  Object.values(model.relations).filter(
    ({ owner, from }) => owner && from.includes(column) && from.join() !== columns.join(),
  );

/** The nulls that unlink a foreign key. They spare a column that another relation shares, where they can. */
export function nullForeignKey(model: Model, columns: readonly string[]): Row {
  const optional = columns.filter((name) => model.columns[name]?.nullable);
  const unshared = optional.filter((name) => relationsSharing(model, columns, name).length === 0);
  return Object.fromEntries((unshared.length > 0 ? unshared : optional).map((name) => [name, null]));
}

/** The values that link a row of the model to `target`, or to none, by a relation whose key it holds. */
export const linkValues = (model: Model, { from, to }: Relation, target: Row | null): Row =>
  target ? foreignKey(from, to, target) : nullForeignKey(model, from);

/** Whether the foreign key is in the related rows. */
export const isReverse = ({ owner, joinTable }: Relation): boolean => !owner && !joinTable;
