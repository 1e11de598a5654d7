import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { buildSchema, findBreakingChanges } from 'graphql';
import { StartupError } from '../../errors/startup.js';
import type { Api } from '../../server/api.js';
import { loadApi } from '../application.js';
import { breakingRestChanges } from '../changes/openapi.js';
import { type Flags, progress, textFlag } from '../command.js';
import { contractsOf, graphqlFile, openApiFile } from '../contracts.js';
import { readText } from '../environment.js';
import { layout } from '../layout.js';
import { plannedMigrations } from '../migration-plan.js';
import { currentProject } from '../project/index.js';
import { describeDifference, findDrift } from '../pull/drift.js';

type Contracts = ReadonlyMap<string, string>;

function staleFiles(contracts: Contracts, folder: string): string[] {
  return [...contracts].flatMap(([name, text]) => {
    const path = join(folder, name);
    if (existsSync(path) && readText(path) === text) return [];
    return `${path} is ${existsSync(path) ? 'stale' : 'missing'}. Run \`npx diptych schema\`.`;
  });
}

async function staleMigrations(): Promise<string[]> {
  const planned = await plannedMigrations();
  return planned.map(
    ({ provider }) => `${layout.migrations(provider)} is behind the models. Run \`npx diptych migrate\`.`,
  );
}

/** Finds nothing where there is no database to compare, as in CI. */
async function drift(api: Api): Promise<string[]> {
  try {
    const { differences } = (await findDrift(api.settings().databaseUrl)).merge;
    if (differences.length === 0) return [];
    return [
      'The database was changed outside Diptych. Run `npx diptych pull`.',
      ...differences.map(describeDifference),
    ];
  } catch (error) {
    if (!(error instanceof StartupError)) throw error;
    progress(`The database was not compared with the models. ${error.message}`);
    return [];
  }
}

function contractFilesIn(folder: string): string[] {
  const inner = statSync(folder, { throwIfNoEntry: false })?.isDirectory() ? ['', ...readdirSync(folder)] : [];
  const names = inner.flatMap((version) => [join(version, graphqlFile), join(version, openApiFile)]);
  const found = names.filter((name) => existsSync(join(folder, name)));
  if (found.length === 0)
    throw new StartupError(
      `There is no ${graphqlFile} or ${openApiFile} in ${folder}. Give a folder that "diptych schema" wrote.`,
    );
  return found;
}

function compare(path: string, current: string): string[] {
  try {
    const older = readText(path);
    if (basename(path) === openApiFile) return breakingRestChanges(JSON.parse(older), JSON.parse(current));
    return findBreakingChanges(buildSchema(older), buildSchema(current)).map(({ description }) => description);
  } catch (error) {
    throw new StartupError(`Cannot read ${path}: ${(error as Error).message}`);
  }
}

function breakingChanges(contracts: Contracts, folder: string): string[] {
  return contractFilesIn(folder).flatMap((name) => {
    const current = contracts.get(name);
    const changes = current === undefined ? ['It is no longer served.'] : compare(join(folder, name), current);
    if (changes.length === 0) return [];
    return [`Changes that would break a client of ${join(folder, name)}:`, ...changes].join('\n  ');
  });
}

export async function run(flags: Flags): Promise<void> {
  const api = await loadApi();
  const contracts = contractsOf(api);
  const against = textFlag(flags, 'against');
  const { declarations, guest } = currentProject();
  const problems = [
    ...staleFiles(contracts, textFlag(flags, 'out') ?? declarations),
    ...(guest ? [] : await staleMigrations()),
    ...(guest || flags['no-database'] ? [] : await drift(api)),
    ...(against === undefined ? [] : breakingChanges(contracts, against)),
  ];
  if (problems.length > 0) {
    console.error(problems.join('\n'));
    process.exitCode = 1;
    return;
  }
  const checked = guest ? 'The schemas' : 'The schemas and the migrations';
  console.log(`${checked} are current${against ? ', and no change would break a client' : ''}.`);
}
