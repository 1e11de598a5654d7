// Drawn writes race over two instances. Some serial order must explain every response, and the rows that are left.
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { UnitOfWork } from '../../../src/context/unit-of-work.js';
import { EarlyReads } from '../../../src/store/database/early-reads.js';
import { PostgresqlConnection } from '../../../src/store/database/postgresql/connection.js';
import { patient, runs, several } from '../../parity/draw.js';
import { freshDatabase, runSql, type TestDatabase } from '../../support/databases.js';
import { type OpenApi, openApi } from '../../support/open-api.js';
import { allProviders } from '../../support/services.js';
import {
  initialState,
  type Operation,
  operations,
  RESET,
  readState,
  type State,
  send,
  staffApi,
  stateText,
} from './operations.js';

const WRITERS = 8;

type History = readonly { readonly operation: Operation; readonly outcome: unknown }[];

function isSerializable(history: History, final: State): boolean {
  const tried = new Set<string>();
  function explains(state: State, left: readonly number[]): boolean {
    if (left.length === 0) return stateText(state) === stateText(final);
    const key = `${left} ${stateText(state)}`;
    if (tried.has(key)) return false;
    tried.add(key);
    return left.some((index) => {
      const next = structuredClone(state);
      const outcome = history[index].operation.apply(next);
      const rest = left.filter((other) => other !== index);
      return (
        isDeepStrictEqual(outcome, history[index].outcome) && explains(Array.isArray(outcome) ? next : state, rest)
      );
    });
  }
  return explains(initialState(), [...history.keys()]);
}

describe.each(allProviders)('racing writes over two instances on %s', patient, (provider) => {
  let database: TestDatabase;
  let instances: OpenApi[] = [];

  beforeAll(async () => {
    database = await freshDatabase(provider, 'workshop');
    if (provider === 'postgresql') await runSql(database.url, `select setval('"Person_id_seq"', 2)`);
    const open = () => openApi(staffApi(), database.url, { databaseTimeoutMs: 30_000 });
    instances = [await open(), await open()];
  });
  afterEach(() => vi.restoreAllMocks());
  afterAll(() => Promise.all(instances.map((instance) => instance.close())).finally(() => database.drop()));

  /** The first history that no order explains. */
  async function findAnomaly(drawn: fc.Arbitrary<Operation>, rounds: number): Promise<string | undefined> {
    for (const round of fc.sample(several(drawn, WRITERS), runs(rounds))) {
      await runSql(database.url, RESET);
      const history = await Promise.all(
        round.map(async (operation, index) => ({ operation, outcome: await send(instances[index % 2], operation) })),
      );
      const final = await readState(instances[0].db);
      if (!isSerializable(history, final)) return JSON.stringify({ history, final });
    }
    return undefined;
  }

  const mixed = fc.oneof(...Object.values(operations));
  it.each(Object.entries({ ...operations, mixed }))('have a serial order: %s', async (_, drawn) => {
    expect(await findAnomaly(drawn, provider === 'sqlite' ? 3 : 12)).toBeUndefined();
  });

  if (provider !== 'postgresql') return;

  function weakenLevelTo(level: string): void {
    const { begin } = PostgresqlConnection.prototype;
    vi.spyOn(PostgresqlConnection.prototype, 'begin').mockImplementation(function (_level, write) {
      return begin.call(this, level, write);
    });
  }

  const faults = {
    'read committed': ['salaries', () => weakenLevelTo('READ COMMITTED')],
    'repeatable read': ['teamSizes', () => weakenLevelTo('REPEATABLE READ')],
    'early reads that are not repeated': [
      'salaries',
      () => vi.spyOn(EarlyReads.prototype, 'confirm').mockImplementation((run, statements = []) => run(statements)),
    ],
    'unique values that are not confirmed': [
      'uniqueNames',
      () => vi.spyOn(UnitOfWork.prototype, 'beforeCommit').mockImplementation((work) => void work.catch(() => null)),
    ],
  };
  it.each(Object.entries(faults))('have none with %s', async (_, [kind, plant]) => {
    plant();
    // A 500 would be an anomaly too, but not the one that is planted.
    expect(await findAnomaly(operations[kind], 200)).toMatch(/^(?!.*"outcome":5)/);
  });
});
