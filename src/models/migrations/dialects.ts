import type { Provider } from '../metadata.js';
import type { MigrationDialect } from './dialect.js';
import { mysql } from './mysql/dialect.js';
import { postgresql } from './postgresql/dialect.js';
import { sqlite } from './sqlite/dialect.js';

export const dialects = { postgresql, sqlite, mysql } satisfies Record<Provider, MigrationDialect>;
