// The servers tell the names of a constraint only in their messages, which each session asks for in English.
import type { DatabaseFailure } from '../contracts.js';
import type { ViolatedKey } from './unique-keys.js';

const kinds = new Map<number, Exclude<DatabaseFailure, { columns: unknown }>['kind']>([
  // A deadlock, and a row that changed after the snapshot.
  [1213, 'conflict'],
  [1020, 'conflict'],
  // MariaDB's and MySQL's limits on a statement, a wait for a lock, a statement that we ended, a slow pattern.
  ...[1969, 3024, 1205, 1317, 3699].map((code) => [code, 'statementTimeout'] as const),
  // A value cut short, a pattern too large, a time or a text that is none, or one that the column's characters lack.
  ...[1265, 1139, 1525, 1366, 1300, 1977, 3854, 3988].map((code) => [code, 'badValue'] as const),
  // A full disk or table, a server that is full, stopping or read-only, a connection that was killed.
  ...[1021, 1114, 1040, 1203, 1226, 1053, 1290, 1792, 1836, 1927, 4031].map((code) => [code, 'unavailable'] as const),
]);

const unquoted = (name: string | undefined): string | undefined => name?.replaceAll('``', '`');

const FOREIGN_KEY = /\((?:[`"].*?[`"]\.)?[`"](.*?)[`"], CONSTRAINT [`"](.*?)[`"] FOREIGN KEY/;

export const DUPLICATE_ENTRY = 1062;

export function ofMysql(code: number, state: string, message: string, key?: ViolatedKey): DatabaseFailure | undefined {
  switch (code) {
    case DUPLICATE_ENTRY:
      return { kind: 'unique', columns: [], ...key };
    case 1048:
    case 1364:
      return { kind: 'notNull', columns: /'(.*)' (?:cannot|doesn't)/.exec(message)?.slice(1) ?? [] };
    case 1451:
    case 1452: {
      const [, table, name] = FOREIGN_KEY.exec(message) ?? [];
      return { kind: 'constraint', name: unquoted(name), table: unquoted(table), columns: [] };
    }
    case 3819:
      return { kind: 'constraint', name: /'(.*)'/.exec(message)?.[1], columns: [] };
    case 4025: {
      const [, name, table] = /CONSTRAINT `(.*)` failed for `.*`\.`(.*)`/.exec(message) ?? [];
      return name ? { kind: 'constraint', name: unquoted(name), table: unquoted(table), columns: [] } : undefined;
    }
  }
  const kind = kinds.get(code);
  if (kind) return { kind };
  // 1644 is a trigger's `signal`, and 1369 a view's check option.
  if ([1644, 1369, 1216, 1217, 1761, 1762].includes(code)) return { kind: 'constraint', columns: [] };
  if (state.startsWith('22')) return { kind: 'badValue' };
  return state.startsWith('08') ? { kind: 'unavailable' } : undefined;
}
