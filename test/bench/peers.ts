import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/paths.js';
import { BenchError } from './failure.js';

export const benchRoot = join(projectRoot, 'test', 'bench');

/** The Node that every Node server runs on. */
export const nodePath = join(benchRoot, 'node_modules', 'node', 'bin', 'node');

const GENERATORS = `
generator client {
  provider            = "prisma-client"
  output              = "./client"
  importFileExtension = "ts"
}

generator pothos {
  provider     = "prisma-pothos-types"
  clientOutput = "./client/client.ts"
  output       = "./pothos.ts"
}
`;

// Generating never runs the schema engine, and naming a program in its place spares the download.
const withoutEngine = { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath };

export function installPeers(): void {
  if (spawnSync('wrk', ['--version']).error) throw new BenchError('The benchmark needs wrk on the PATH.');
  const installed = statSync(join(benchRoot, 'node_modules', '.package-lock.json'), { throwIfNoEntry: false });
  if (existsSync(nodePath) && installed && installed.mtimeMs >= statSync(join(benchRoot, 'package-lock.json')).mtimeMs)
    return;
  console.log('Installing the peers…');
  execFileSync('npm', ['ci', '--loglevel=error'], { cwd: benchRoot, env: withoutEngine, stdio: 'inherit' });
}

/** A plain Prisma client and Pothos's types, from the bookstore's own models. */
export function generateForPothos(): void {
  const folder = join(benchRoot, 'generated');
  const schemaPath = join(folder, 'schema.prisma');
  mkdirSync(folder, { recursive: true });
  writeFileSync(schemaPath, readFileSync(join(projectRoot, 'prisma', 'schema.prisma'), 'utf8') + GENERATORS);
  const env = { ...withoutEngine, CHECKPOINT_DISABLE: '1' };
  execFileSync('npm', ['exec', '--no', '--', 'prisma', 'generate', '--schema', schemaPath], { cwd: benchRoot, env });
}
