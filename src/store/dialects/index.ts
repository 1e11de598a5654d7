import type { Provider } from '../../models/metadata.js';
import type { ServerFacts } from '../database/contracts.js';
import type { Dialect } from './dialect.js';
import { mysqlDialect } from './mysql/index.js';
import { postgresql } from './postgresql.js';
import { sqlite } from './sqlite.js';

export const dialects: Record<Provider, Dialect> = {
  postgresql,
  sqlite,
  mysql: mysqlDialect({ isMariadb: true, columns: new Map() }),
};

/** The dialect, fitted to what its driver found on the server. */
export const dialectOf = (provider: Provider, facts?: ServerFacts): Dialect =>
  (facts && dialects[provider].fittedTo?.(facts)) ?? dialects[provider];
