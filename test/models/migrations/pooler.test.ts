import pg from 'pg';
import { expect, it, onTestFinished } from 'vitest';
import { applyMigrations } from '../../../src/models/migrations/apply.js';
import { withDatabaseLock } from '../../../src/models/migrations/connection.js';
import { emptyReview } from '../../../src/models/migrations/history.js';
import { emptyDatabase, querySql } from '../../support/databases.js';
import { startPgBouncer } from '../../support/own-servers.js';
import { hasPgBouncer } from '../../support/services.js';

it.skipIf(!hasPgBouncer)(
  'migrates through a pooler once for several instances, and leaves no setting there',
  async () => {
    const { url } = await emptyDatabase('postgresql');
    const pooler = await startPgBouncer(url, { default_pool_size: 2 });
    onTestFinished(() => pooler.stop());
    const history = [
      {
        name: '1',
        script: `create table t (v int); insert into t values (1); set work_mem = '9MB'`,
        review: emptyReview,
      },
    ];
    const pooled = `${pooler.url}?schema=north`;
    await Promise.all([1, 2, 3].map(() => withDatabaseLock(pooled, () => applyMigrations(pooled, history))));
    expect(await querySql(url, 'select v from north.t')).toEqual([{ v: 1 }]);
    const concurrent = { name: '2', script: 'create index concurrently on t (v)' };
    await expect(applyMigrations(pooled, [concurrent])).rejects.toThrow(/Set DIRECT_URL/);

    // Each open transaction holds one of the two server connections.
    for (const client of [new pg.Client(pooler.url), new pg.Client(pooler.url)]) {
      await client.connect();
      onTestFinished(() => client.end());
      await client.query('begin');
      const { rows } = await client.query(
        `select name from pg_settings where source = 'session' and setting <> reset_val and name <> 'application_name'`,
      );
      expect(rows).toEqual([]);
    }
  },
);
