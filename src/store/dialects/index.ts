import type { Provider } from '../../models/metadata.js';
import type { Dialect } from './dialect.js';
import { postgresql } from './postgresql.js';
import { sqlite } from './sqlite.js';

export const dialects: Record<Provider, Dialect> = { postgresql, sqlite, mysql: undefined as never /* TODO(mysql) */ };
