import type { Provider } from '../metadata.js';
import type { MigrationDialect } from './dialect.js';
import { postgresql } from './postgresql/dialect.js';
import { sqlite } from './sqlite/dialect.js';

export const dialects: Record<Provider, MigrationDialect> = {
  postgresql,
  sqlite,
  mysql: undefined as never /* TODO(mysql) */,
};
