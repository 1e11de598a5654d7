import { onTestFinished } from 'vitest';
import { emptySchema } from '../../../src/models/generator/schema-text.js';
import type { Provider } from '../../../src/models/metadata.js';
import { type ApplyOptions, applyMigrations } from '../../../src/models/migrations/apply.js';
import { DataLossError } from '../../../src/models/migrations/audit/losses.js';
import { emptyReview } from '../../../src/models/migrations/history.js';
import { inspectDatabase } from '../../../src/models/migrations/inspect.js';
import { parseRename } from '../../../src/models/migrations/plan/renames.js';
import { type MigrationPlan, planMigration } from '../../../src/models/migrations/script.js';
import { emptyDatabase, querySql, runSql } from '../../support/databases.js';

/** A value as text. */
export const asText = (provider: Provider, value: string): string =>
  `cast(${value} as ${provider === 'mysql' ? 'char' : 'text'})`;

export const accepting: ApplyOptions = { checkLosses: () => undefined };

const sharedDatabase: { url?: Promise<string> } = {};
let count = 0;

/** On PostgreSQL a schema, which is far quicker to make than a database. */
async function emptyUrl(provider: Provider): Promise<string> {
  if (provider !== 'postgresql') return (await emptyDatabase(provider)).url;
  sharedDatabase.url ??= emptyDatabase(provider).then(({ url }) => url);
  const [url, schema] = [await sharedDatabase.url, `case_${count++}`];
  await runSql(url, `create schema ${schema}`);
  onTestFinished(() => runSql(url, `drop schema ${schema} cascade`));
  return `${url}?schema=${schema}`;
}

/** A database and the models that it has reached. In those, a semicolon ends a line. */
export class Project {
  private constructor(
    readonly provider: Provider,
    readonly url: string,
    public models: string,
  ) {}

  /** Makes the tables from the models, and runs `rows`. */
  static async start(provider: Provider, models: string, rows = ''): Promise<Project> {
    const project = await Project.over(provider, '', '');
    await project.migrate(models);
    await project.run(rows);
    return project;
  }

  /** Over tables that Diptych did not make. */
  static async over(provider: Provider, models: string, script: string): Promise<Project> {
    const project = new Project(provider, await emptyUrl(provider), models);
    await project.run(script);
    return project;
  }

  run(script: string): Promise<void> {
    return script ? runSql(this.url, script) : Promise.resolve();
  }

  /** Each row as its values with bars between them. */
  async rows(sql: string): Promise<string[]> {
    return (await querySql(this.url, sql)).map((row) => Object.values(row).map(String).join('|'));
  }

  plan(models: string, renames: readonly string[] = []): Promise<MigrationPlan> {
    const schema = (text: string): string =>
      emptySchema(this.provider) + text.replace(/;|(?<=\{) | (?=\})|(?<=\}) |$/g, '\n');
    return planMigration(this.provider, schema(this.models), schema(models), {
      renames: renames.map(parseRename),
      inspect: (statements) => inspectDatabase(this.provider, { url: this.url, migrations: [], statements }),
    });
  }

  async migrate(models: string, renames: readonly string[] = [], options?: ApplyOptions): Promise<void> {
    const { script, review } = await this.plan(models, renames);
    await applyMigrations(this.url, [{ name: `m${count++}`, script, review }], options);
    this.models = models;
  }

  edit(from: string | RegExp, to: string, renames: readonly string[] = [], options?: ApplyOptions): Promise<void> {
    return this.migrate(this.models.replace(from, to), renames, options);
  }

  byHand(script: string, options?: ApplyOptions): Promise<void> {
    const own = this.provider === 'mysql' ? script.replaceAll('"', '`') : script;
    return applyMigrations(this.url, [{ name: `m${count++}`, script: own, review: emptyReview }], options);
  }
}

/** What a migration is refused for, each with its rows. */
export async function lossesOf(migration: Promise<void>): Promise<string[]> {
  try {
    await migration;
    return [];
  } catch (error) {
    if (!(error instanceof DataLossError)) throw error;
    return error.losses.map(({ subject, rows }) => (rows === undefined ? subject : `${subject}: ${rows}`)).sort();
  }
}
