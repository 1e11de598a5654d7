import { randomBytes } from 'node:crypto';
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { compile } from '../../scripts/compile.js';
import { generate } from '../../src/models/generator/index.js';
import { administerMysql, dropMysqlDatabases } from './mysql.js';
import { bookstoreModels, fixtureModels, fixturesRoot } from './paths.js';
import { administer } from './postgres.js';

declare module 'vitest' {
  export interface ProvidedContext {
    /** `prefix` starts the name of every database of this run, and `folder` holds its files. */
    run: {
      prefix: string;
      folder: string;
      hasPostgres: boolean;
      hasMysql: boolean;
      hasRedis: boolean;
      redisUrl: string;
    };
  }
}

function isListening(url: URL): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(Number(url.port || 6379), url.hostname, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on('error', () => resolve(false));
  });
}

async function dropDatabases(prefix: string): Promise<void> {
  const left = await administer<{ datname: string }>(
    `select datname from pg_database where starts_with(datname, '${prefix}')`,
  );
  await Promise.all(left.map(({ datname }) => administer(`drop database if exists ${datname} with (force)`)));
}

export default async function setup(project: TestProject): Promise<() => Promise<void>> {
  await compile();
  const fixtures = readdirSync(fixturesRoot).map(fixtureModels);
  for (const models of [bookstoreModels, ...fixtures]) {
    if (existsSync(models.schemaPath)) await generate(models);
  }
  const prefix = `diptych_test_${randomBytes(4).toString('hex')}`;
  const folder = mkdtempSync(join(tmpdir(), 'diptych-test-'));
  const redisUrl = process.env.TEST_REDIS_URL ?? 'redis://127.0.0.1:6379';
  const hasPostgres = await administer('select 1').then(Boolean, () => false);
  const hasMysql = await administerMysql('select 1').then(
    () => true,
    () => false,
  );
  project.provide('run', {
    prefix,
    folder,
    hasPostgres,
    hasMysql,
    hasRedis: await isListening(new URL(redisUrl)),
    redisUrl,
  });
  return async () => {
    rmSync(folder, { recursive: true, force: true });
    if (hasPostgres) await dropDatabases(prefix);
    if (hasMysql) await dropMysqlDatabases(prefix);
  };
}
