import { NON_FIELD_ERRORS } from '../errors/client.js';
import type { Column, Model } from '../models/metadata.js';
import { columnsOf } from './catalog.js';
import type { Field, UniqueRule } from './compiled.js';
import type { ErrorLocation } from './error-location.js';
import type { FieldList } from './field-list.js';

/** The columns of its own row that a field stands for. */
export function ownColumns(field: Field): Column[] {
  if (field.kind === 'computed') return [];
  if (field.kind !== 'relation') return field.operand?.kind === 'column' ? [field.operand.column] : [];
  const [step, second] = field.steps;
  return step?.relation.owner && !second ? columnsOf(step.from, step.relation.from) : [];
}

export function compileUniques(
  model: Model,
  list: FieldList,
  fields: ReadonlyMap<string, Field>,
  location: ErrorLocation,
): UniqueRule[] {
  const rule = (
    columns: Column[],
    countsDeleted: boolean,
    stated?: { reportOn?: string; message?: string },
  ): UniqueRule => {
    const holders = [...fields.values()].filter((field) => ownColumns(field).some((own) => columns.includes(own)));
    const sent = holders.filter((field) => field.input);
    // The error goes where the client can do something about it, if there is such a field.
    const writers = sent.length > 0 ? sent : holders.filter((field) => field.setter);
    const only = writers.length === 1 ? writers[0] : undefined;
    return {
      columns,
      countsDeleted,
      fields: writers,
      reportOn: stated?.reportOn ?? only?.name ?? NON_FIELD_ERRORS,
      message: stated?.message ?? only?.input?.messages.unique,
    };
  };
  const here = location.at('unique');
  const named = (name: string): Field | undefined => fields.get(list.renamed.get(name) ?? name);
  const columnsNamed = (name: string): Column[] => {
    const field = named(name);
    const relation = model.relations[name];
    const columns = field ? ownColumns(field) : columnsOf(model, relation?.owner ? relation.from : [name]);
    return columns[0]
      ? columns
      : here.fail(`"${name}" is not a column or to-one relation of ${model.name}. Name one that is.`);
  };
  const declared = [
    ...(list.options.unique ?? []).map(({ fields: names, reportOn, message }) => {
      const target =
        reportOn === undefined ? undefined : (named(reportOn) ?? here.unknown('field', reportOn, fields.keys()));
      return rule(names.flatMap(columnsNamed), false, { reportOn: target?.name, message });
    }),
    ...[...list.fields].flatMap(([name, { options }]) => (options.unique ? [rule(columnsNamed(name), false)] : [])),
  ];
  const constraints = model.uniques.map(({ columns: names }) => {
    const columns = columnsOf(model, names);
    const twin = declared.find(
      (other) => other.columns.length === names.length && columns.every((one) => other.columns.includes(one)),
    );
    if (twin) declared.splice(declared.indexOf(twin), 1);
    return rule(columns, true, twin);
  });
  return [...constraints.filter((constraint) => constraint.fields.length > 0), ...declared];
}
