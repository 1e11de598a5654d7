import { StartupError } from '../../../errors/startup.js';
import type { Loss } from '../audit/losses.js';
import type { Catalogue } from '../catalogue.js';
import type { Migration } from '../history.js';
import { pendingMigrations } from '../history-table.js';
import type { LockOptions } from '../transaction.js';
import { checkScript, previewScript, readStatements, summaryOf, unrehearsed } from './check.js';
import { Progress } from './progress.js';
import { type RehearsedStatement, runStatement } from './run-script.js';
import { type MigrationSession, reasonOf, withSession } from './session.js';
import { type ScriptStatement, writesRows } from './statements.js';
import { statementsOf } from './syntax.js';

function halfway(name: string, statements: readonly ScriptStatement[], done: number, reason: string): StartupError {
  const lines = statements.map(({ sql }, index) => `  ${index + 1}. ${summaryOf(sql)}`);
  return new StartupError(
    [
      `The migration ${name} failed: ${reason}.`,
      'MySQL commits each statement by itself, so these are done and stay:',
      ...lines.slice(0, done),
      ...(done < lines.length ? ['These are not done:', ...lines.slice(done)] : []),
      `Remove the cause, or correct its SQL from statement ${done + 1} on. Then run this again, and it goes on from there.`,
    ].join('\n'),
  );
}

/** The session's settings and variables went with the run that was cut short. */
const isSetting = ({ verb }: ScriptStatement): boolean => verb === 'SET';

async function run(
  { connection, patiently }: MigrationSession,
  progress: Progress,
  statements: readonly ScriptStatement[],
  { statement, followUps, isIdle }: RehearsedStatement,
): Promise<void> {
  const index = statements.indexOf(statement);
  // A change of rows commits together with its note.
  await patiently(async () => {
    if (!writesRows(statement)) await progress.note(index, statement);
    const foundNone = await runStatement(connection, statements, index);
    if (isIdle && !foundNone) throw new Error('rows that it would change were written after it was checked');
    await progress.note(index + 1);
  });
  for (const sql of followUps) {
    await patiently(() => connection.run(sql)).catch((error: unknown) => {
      throw new Error(
        `${reasonOf(error)}. Run these yourself, to put its views and triggers right:\n${followUps.join(';\n')}`,
      );
    });
  }
}

/** Checks a migration on copies, and then runs it a statement at a time, from where an earlier run stopped. */
export function applyToMysql(
  url: string,
  migration: Migration,
  checkLosses: (losses: readonly Loss[]) => void,
  options: LockOptions,
): Promise<void> {
  const { name, script, review } = migration;
  return withSession(url, options, async (session) => {
    if ((await pendingMigrations(session.connection, [migration])).length === 0) return;
    const statements = readStatements(session, statementsOf(script));
    const progress = new Progress(session, migration, statements);
    const start = await progress.read();
    const settings = statements.slice(0, start).filter(isSetting);
    const rest = [...settings, ...statements.slice(start)];
    const fail = (done: number, error: unknown): never => {
      throw done > 0 ? halfway(name, statements, done, reasonOf(error)) : new Error(reasonOf(error));
    };
    const { steps, losses } = review
      ? await checkScript(session, rest, review).catch((error: unknown) => fail(start, error))
      : { steps: rest.map(unrehearsed), losses: [] };
    if (review) checkLosses(losses);

    await progress.start(start);
    for (const { sql } of settings) await session.connection.run(sql);
    for (const step of steps.slice(settings.length)) {
      await run(session, progress, statements, step).catch(async (error: unknown) => {
        // Without a connection nothing can be noted, and the next run finds out.
        const done = await progress.read().catch(() => undefined);
        if (done === 0) await progress.forget();
        else if (done) await progress.note(done);
        fail(done ?? statements.indexOf(step.statement), error);
      });
    }
    await progress.finish();
  });
}

/** What the database would hold after its pending migrations and these statements. */
export function inspectMysql(
  url: string,
  migrations: readonly Migration[],
  statements: readonly string[],
  options: LockOptions,
): Promise<Catalogue> {
  return withSession(url, options, async (session) => {
    const pending = await pendingMigrations(session.connection, migrations);
    const all = [...pending.flatMap(({ script }) => statementsOf(script)), ...statements];
    return previewScript(session, readStatements(session, all));
  });
}
