import { describeModels } from '../generator/describe.js';
import type { Provider } from '../metadata.js';
import { withSearchIndexes } from '../search/migration.js';
import type { Catalogue } from './catalogue.js';
import { emptyReview, type Review } from './history.js';
import { mysqlWriter } from './mysql/writer.js';
import {
  compareStructures,
  droppedSubjects,
  removedValues,
  requestedSubjects,
  type ScriptWriter,
} from './plan/changes.js';
import { renamedValues, renameStructure } from './plan/rename-structure.js';
import { type RenameRequest, resolveRenames } from './plan/renames.js';
import { postgresqlWriter } from './postgresql/writer.js';
import { sqliteWriter } from './sqlite/writer.js';

const writers: Record<Provider, ScriptWriter> = {
  postgresql: postgresqlWriter,
  sqlite: sqliteWriter,
  mysql: mysqlWriter,
};

export interface PlanOptions {
  readonly renames?: readonly RenameRequest[];
  /** What a database of the old schema would hold after these statements. It has what the models cannot say. */
  readonly inspect?: (statements: readonly string[]) => Promise<Catalogue | undefined>;
}

export interface MigrationPlan {
  /** Empty when the tables are the same. */
  readonly script: string;
  readonly review: Review;
  /** The tables and columns that it drops, as a review names them. */
  readonly drops: readonly string[];
  /** Each enum value that a column loses, as `'review' from Task.stage`. */
  readonly removedValues: readonly string[];
  /** Whether an enum has new values, which SQLite's tables do not show. */
  readonly changesValues: boolean;
  readonly unmatched: readonly RenameRequest[];
  readonly suggestions: readonly string[];
}

/** Compares the tables that each schema stands for. Prisma's own way from one to the other would lose data. */
export async function planMigration(
  provider: Provider,
  from: string,
  to: string,
  options: PlanOptions = {},
): Promise<MigrationPlan> {
  const writer = writers[provider];
  const described = [describeModels(from), describeModels(to)] as const;
  const [oldModels, newModels] = [Object.values(described[0]), Object.values(described[1])];
  const scriptOf = (groups: readonly string[][]): string =>
    withSearchIndexes(provider, ...described, groups)
      .map((group) => group.map((statement) => `${statement};\n`).join(''))
      .join('\n');
  const renames = resolveRenames(oldModels, newModels, options.renames ?? []);
  const { unmatched, suggestions } = renames;
  const [old, current] = [await writer.create(from, oldModels), await writer.create(to, newModels)];
  const [oldScript, newScript] = [old.script, current.script];
  if (oldScript === '')
    return {
      script: [newScript, scriptOf([])].filter(Boolean).join('\n'),
      review: emptyReview,
      drops: [],
      removedValues: [],
      changesValues: false,
      unmatched,
      suggestions,
    };

  const [before, after] = [old.structure(), current.structure()];
  const values = renamedValues(oldModels, renames);
  const changes = compareStructures(renameStructure(before, renames, values), after, values);
  const first = [
    after.preamble.filter((statement) => !before.preamble.includes(statement)),
    writer.renames(before, renames),
  ];
  const differs =
    oldScript !== newScript ||
    JSON.stringify(before) !== JSON.stringify(after) ||
    first.flat().length + values.length > 0;
  const stored = differs
    ? ((await options.inspect?.(first.flat())) ?? (await writer.scratch(oldScript, first.flat())))
    : undefined;
  const groups = differs ? [...first, ...writer.changes(changes, stored)] : [];
  return {
    script: scriptOf(groups),
    review: { requested: [...new Set(requestedSubjects(changes))], accepted: [], renamedValues: values },
    drops: droppedSubjects(changes),
    removedValues: removedValues(changes),
    changesValues: changes.altered.some(({ columns }) =>
      columns.kept.some((pair) => pair.to.labels?.some((label) => !pair.from.labels?.includes(label))),
    ),
    unmatched,
    suggestions,
  };
}

/** The SQL that leads from one schema to another, or `undefined` when their tables are the same. */
export async function migrationScript(provider: Provider, from: string, to: string): Promise<string | undefined> {
  return (await planMigration(provider, from, to)).script || undefined;
}
