import { describe, expect, it, onTestFinished } from 'vitest';
import type { Provider } from '../../../src/models/metadata.js';
import { withConnection } from '../../../src/models/migrations/connection.js';
import { freshDatabase, speltFor, withStandardQuotes } from '../../support/databases.js';
import { setNextIds } from '../../support/mysql.js';
import { type OpenApi, openApi } from '../../support/open-api.js';
import { allProviders } from '../../support/services.js';
import { patient, runs } from '../draw.js';
import { boardApi, current, type Route, send } from './application.js';
import { FIRST_NEW_ID, modelNames, otherColumns, type Row, type Tables } from './board.js';
import { Draws } from './draws.js';

const { seed = 0, numRuns: rounds = 1 } = runs(1);
const TRIES = 400;
const ALLOWED = 8;

const nextIds: Record<Provider, string> = {
  sqlite: `update sqlite_sequence set seq = ${FIRST_NEW_ID - 1};`,
  postgresql: `select ${modelNames.map((model) => `setval('"${model}_id_seq"', ${FIRST_NEW_ID - 1})`)};`,
  mysql: '',
};

function fillScript({ links, ...tables }: Tables): string {
  const all = Object.entries({ ...tables, _IssueToTag: links.map(({ Issue, Tag }) => ({ A: Issue, B: Tag })) });
  const insert = ([table, rows]: [string, Row[]]): string => {
    const values = rows.map((row) => `(${Object.values(row).map(String)})`);
    return rows[0] ? `insert into "${table}" ("${Object.keys(rows[0]).join('", "')}") values ${values};` : '';
  };
  return [...all.map(([table]) => `delete from "${table}";`).reverse(), ...all.map(insert)].join('');
}

const columnsOf = (model: (typeof modelNames)[number]): string[] => [
  ...['id', 'level', 'owner_id'],
  ...Object.keys(otherColumns[model]),
];
const asText = (column: string): string => `' ' || coalesce(cast(cast("${column}" as integer) as text), 'null')`;
/** A line of text for each row. */
const linesQuery = [
  ...modelNames.map((model) => [model, columnsOf(model)] as const),
  ['_IssueToTag', ['A', 'B']] as const,
]
  .map(([table, columns]) => `select '${table}' || ${columns.map(asText).join(' || ')} as line from "${table}"`)
  .join(' union all ');

function linesOf(tables: Tables): string[] {
  const rows = modelNames.flatMap((model) =>
    tables[model].map(
      (row) =>
        `${model} ${columnsOf(model)
          .map((name) => (row[name] === null ? 'null' : Number(row[name])))
          .join(' ')}`,
    ),
  );
  return [...rows, ...tables.links.map(({ Issue, Tag }) => `_IssueToTag ${Issue} ${Tag}`)].sort();
}

describe.each(allProviders)('drawn policies on %s', patient, (provider) => {
  it('allow and refuse what the oracle does by every path, store nothing of a refusal, and tell onChange', async () => {
    const database = await freshDatabase(provider, 'board');
    const apps = new Map<string, OpenApi>();
    onTestFinished(() => Promise.all([...apps.values()].map((app) => app.close())).then(database.drop));
    for (const hooks of [false, true])
      for (const atomic of [false, true])
        apps.set(`${hooks} ${atomic}`, await openApi(boardApi(hooks, atomic), database.url));
    // Each database gets other draws, which doubles the search.
    const draws = new Draws(seed + allProviders.indexOf(provider));
    const paths = Object.keys(draws.paths);
    const covered = new Set<string>();
    const reasons = new Set<string>();

    await withConnection(database.url, async (connection) => {
      await withStandardQuotes(connection);
      await connection.run(`insert into "User" (id, name) values (1, 'a'), (2, 'b'), (3, 'c')`);
      for (const path of Array.from({ length: rounds }, () => paths).flat()) {
        for (const { expectation, ...drawn } of draws.cases(path, TRIES, ALLOWED)) {
          const atomic = draws.chance(0.6);
          const route: Route = { surface: draws.chance(0.5) ? 'REST' : 'GraphQL', call: draws.chance(0.25) };
          await connection.run(`begin; ${fillScript(drawn.tables)} ${nextIds[provider]} commit;`);
          if (provider === 'mysql') await setNextIds(connection, modelNames, FIRST_NEW_ID);
          Object.assign(current, { rules: drawn.rules, told: [] });
          const app = apps.get(`${drawn.hooks} ${atomic}`) as OpenApi;
          const { status, text } = await send(app, route, drawn.user, drawn.write);

          const label = JSON.stringify({ response: text, reasons: expectation.reasons, ...route, atomic, ...drawn });
          expect.soft(expectation.statuses, label).toContain(status);
          if (!expectation.statuses.includes(status)) continue;
          const stored = await connection.query<{ line: string }>(speltFor(provider, linesQuery));
          expect.soft(stored.map(({ line }) => line).sort(), label).toEqual(linesOf(expectation.tables));
          if (status === 200) expect.soft(current.told.sort(), label).toEqual(expectation.told);
          const ways = [path, route.surface, `call ${route.call}`, `hooks ${drawn.hooks}`, `atomic ${atomic}`];
          for (const way of ways) covered.add(`${way}: ${status}`);
          if (expectation.reasons.length === 1) reasons.add(expectation.reasons[0] as string);
        }
      }
    });

    const choices = ['call', 'hooks', 'atomic'].flatMap((name) => [`${name} true`, `${name} false`]);
    const wanted = [...paths, 'REST', 'GraphQL', ...choices].flatMap((way) => [`${way}: 200`, `${way}: 403`]);
    expect(wanted.filter((one) => !covered.has(one))).toEqual([]);
    expect([...reasons].filter((reason) => reason.includes('vouching'))).not.toEqual([]);
  });
});
