import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { projectRoot } from '../support/paths.js';

/** Source texts, by their path below `src/`. */
export type Sources = Readonly<Record<string, string>>;

const root = join(projectRoot, 'src');

export const sources: Sources = Object.fromEntries(
  readdirSync(root, { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.ts'))
    .map((path) => [path.replaceAll(sep, '/'), readFileSync(join(root, path), 'utf8')]),
);

export const architecture = readFileSync(join(projectRoot, 'docs', 'architecture.md'), 'utf8');
