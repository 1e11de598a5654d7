import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { StartupError } from '../../errors/startup.js';
import type { Provider } from '../metadata.js';

export interface RenamedValue {
  readonly table: string;
  readonly column: string;
  readonly from: string;
  readonly to: string;
}

/** What a migration may take from any database that it is applied to. */
export interface Review {
  /** Indexes, constraints and defaults that the change of the models removes or replaces. */
  readonly requested: readonly string[];
  /** What `--accept-data-loss` allowed. */
  readonly accepted: readonly string[];
  readonly renamedValues: readonly RenamedValue[];
}

export interface Migration {
  readonly name: string;
  readonly script: string;
  /** Without one, the script is applied unchecked. */
  readonly review?: Review;
}

/** Beside each migration: the schema that it leads to, so that the next one needs no shadow database. */
export const snapshotFile = 'schema.snapshot';
const reviewFile = 'review.json';
export const emptyReview: Review = { requested: [], accepted: [], renamedValues: [] };

function readReview(path: string): Review {
  try {
    const review: Review = { ...emptyReview, ...JSON.parse(readFileSync(path, 'utf8')) };
    const lists = [review.requested, review.accepted];
    const isValid = lists.every((list) => list.every((subject) => typeof subject === 'string'));
    if (isValid && review.renamedValues.every(({ from, to }) => [from, to].every((v) => typeof v === 'string')))
      return review;
  } catch {
    // Reported below.
  }
  throw new StartupError(`${path} is not valid. Restore it from version control.`);
}

/** `directory` holds one database's migrations, in Prisma's format. */
export function readMigrations(directory: string): Migration[] {
  if (!existsSync(directory)) return [];
  const has = (file: string) => (name: string) => existsSync(join(directory, name, file));
  const names = readdirSync(directory).filter(has('migration.sql')).sort();
  // Version 0.1 wrote a snapshot and no review, so what its user accepted is unknown.
  const firstReviewed = names.findIndex(has(reviewFile));
  const lastUnchecked = names.slice(0, firstReviewed < 0 ? undefined : firstReviewed).findLastIndex(has(snapshotFile));
  return names.map((name, index) => {
    const script = readFileSync(join(directory, name, 'migration.sql'), 'utf8');
    if (index <= lastUnchecked) return { name, script };
    return {
      name,
      script,
      review: has(reviewFile)(name) ? readReview(join(directory, name, reviewFile)) : emptyReview,
    };
  });
}

export function writeReview(directory: string, name: string, review: Review): void {
  writeFileSync(join(directory, name, reviewFile), `${JSON.stringify(review, undefined, 2)}\n`);
}

export function writeMigration(directory: string, provider: Provider, migration: Migration, schema: string): void {
  const folder = join(directory, migration.name);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(directory, 'migration_lock.toml'), `provider = "${provider}"\n`);
  writeFileSync(join(folder, snapshotFile), schema);
  writeReview(directory, migration.name, migration.review ?? emptyReview);
  writeFileSync(join(folder, 'migration.sql'), migration.script);
}
