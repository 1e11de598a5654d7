// Prisma's data model leaves out what its client lacks. The tables have all of it.
import { type Datamodel, readDatamodel } from '../../generator/datamodel.js';
import { describeModels } from '../../generator/describe.js';
import { blockPattern, replaceCode } from '../../generator/schema-text.js';
import type { Column, Model } from '../../metadata.js';

/** An ignored model may lack a key, which any other must have. */
const STAND_IN = 'diptych_stand_in';

export interface StoredModels {
  readonly datamodel: Datamodel;
  readonly models: Readonly<Record<string, Model>>;
  /** By `Model.field`, the names that `@relation(map:)` gives to foreign keys. */
  readonly foreignKeyNames: ReadonlyMap<string, string>;
}

const lastText = (code: string): string => JSON.parse(/"(?:[^"\\]|\\.)*"(?=[^"]*$)/.exec(code)?.[0] ?? '""');

/** With the ignored models and fields, and the `Unsupported` columns. */
export function readStoredModels(schema: string): StoredModels {
  const sqlTypes = new Map<string, string>();
  const foreignKeyNames = new Map<string, string>();
  const complete = replaceCode(schema, blockPattern('model'), (block) => {
    const model = /model\s+([^\s{]+)/.exec(block)?.[1];
    const fieldOf = (line: string): string => `${model}.${/\S+/.exec(line)?.[0]}`;
    replaceCode(block, /^.*@relation\([^)]*\bmap:\s*"[^"]*"/gm, (line) => {
      foreignKeyNames.set(fieldOf(line), lastText(line));
      return line;
    });
    const typed = replaceCode(block, /^[ \t]*\S+[ \t]+Unsupported\(\s*"[^"]*"\s*\)/gm, (line) => {
      sqlTypes.set(fieldOf(line), lastText(line));
      return line.replace(/(?<=\s)Unsupported\(.*/s, 'String');
    });
    return replaceCode(typed, /@?@ignore\b/g, (mark) => (mark === '@ignore' ? '' : `${STAND_IN} Int @unique`));
  });
  const typed = (model: Model, column: Column): Column => {
    const sqlType = sqlTypes.get(`${model.name}.${column.name}`);
    return sqlType ? { ...column, native: { name: 'Unsupported', args: [sqlType] } } : column;
  };
  const models = Object.values(describeModels(complete)).map((model) => {
    const columns = Object.values(model.columns).filter(({ name }) => name !== STAND_IN);
    return { ...model, columns: Object.fromEntries(columns.map((column) => [column.name, typed(model, column)])) };
  });
  const datamodel = readDatamodel(complete);
  return {
    datamodel: { ...datamodel, indexes: datamodel.indexes.filter(({ fields }) => fields[0]?.name !== STAND_IN) },
    models: Object.fromEntries(models.map((model) => [model.name, model])),
    foreignKeyNames,
  };
}
