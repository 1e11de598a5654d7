import type { ColumnType, Model, Provider } from '../../metadata.js';
import { quoteName } from '../connection.js';
import { type ColumnDefinition, clausesOf, parseTable } from '../sql/table-definition.js';
import { firstList, keyword, listedNames, splitStatements, type Token, tokenize, unquote } from '../sql/tokens.js';

export interface SqlName {
  readonly schema?: string;
  readonly name: string;
}

export interface SqlColumn {
  readonly name: string;
  readonly type: string;
  readonly isRequired: boolean;
  readonly isNumbered: boolean;
  readonly default?: string;
  /** The model's type, and an enum's values. SQLite's own types say less. */
  readonly holds?: ColumnType;
  readonly labels?: readonly string[];
}

export interface SqlKey {
  readonly kind: 'primary key' | 'unique' | 'index' | 'foreign key';
  readonly name?: string;
  readonly columns: readonly string[];
  /** What follows an index's table, or a foreign key's target. */
  readonly tail: string;
  readonly target?: SqlName & { readonly columns: readonly string[] };
}

export interface SqlTable extends SqlName {
  readonly columns: readonly SqlColumn[];
  readonly keys: readonly SqlKey[];
  /** What follows the columns when it is made. */
  readonly options?: string;
}

export interface SqlEnum extends SqlName {
  readonly labels: readonly string[];
}

/** The tables that a Prisma schema stands for on one database. */
export interface Structure {
  readonly tables: readonly SqlTable[];
  readonly enums: readonly SqlEnum[];
  /** Statements that make schemas and extensions. */
  readonly preamble: readonly string[];
}

export function idOf({ schema, name }: SqlName): string {
  return schema === undefined || schema === 'public' ? name : `${schema}.${name}`;
}

export function sqlName({ schema, name }: SqlName): string {
  return schema === undefined ? quoteName(name) : `${quoteName(schema)}.${quoteName(name)}`;
}

export function tableOf({ schema, table }: Model): SqlName {
  return { schema, name: table };
}

/** The name that follows a keyword, and where it ends. */
function nameAfter(word: string, tokens: readonly Token[]): [SqlName, number] {
  const at = tokens.findIndex((token) => keyword(token) === word);
  const [first, dot, second] = tokens.slice(at + 1) as [Token, Token?, Token?];
  if (dot?.text !== '.' || !second) return [{ name: unquote(first.text) }, first.end];
  return [{ schema: unquote(first.text), name: unquote(second.text) }, second.end];
}

function readForeignKey(provider: Provider, sql: string): SqlKey {
  const tokens = tokenize(provider, sql);
  const { rest } = firstList(tokens);
  return {
    kind: 'foreign key',
    name: nameAfter('CONSTRAINT', tokens)[0].name,
    columns: listedNames(tokens),
    target: { ...nameAfter('REFERENCES', rest)[0], columns: listedNames(rest) },
    tail: sql.slice(firstList(rest).rest[0]?.start ?? sql.length),
  };
}

const serialTypes: Readonly<Record<string, string>> = {
  SMALLSERIAL: 'SMALLINT',
  SERIAL: 'INTEGER',
  BIGSERIAL: 'BIGINT',
};

function readColumn({ name, type, clauses }: ColumnDefinition, model: Model | undefined): SqlColumn {
  const field = Object.values(model?.columns ?? {}).find(({ dbName }) => dbName === name);
  const at = clauses.findIndex(({ kind }) => kind === 'default');
  // The default comes last, and one that the user wrote may hold any word.
  const [own, expression] = at < 0 ? [clauses, []] : [clauses.slice(0, at), clauses.slice(at)];
  return {
    name,
    type: serialTypes[type] ?? type,
    isRequired: own.some(({ kind }) => kind === 'not null'),
    isNumbered:
      type in serialTypes || clauses.some(({ kind, sql }) => kind === 'primary key' && sql.includes('AUTOINCREMENT')),
    default:
      expression
        .filter(({ kind }) => kind !== 'primary key')
        .map(({ sql }) => sql)
        .join(' ')
        .slice('DEFAULT '.length) || undefined,
    holds: field?.type,
    labels: field?.enum?.values.map(({ dbName }) => dbName),
  };
}

/** Reads the script in which Prisma's engine makes a schema's tables from nothing. */
export function readStructure(provider: Provider, script: string, models: readonly Model[]): Structure {
  const tables = new Map<string, SqlTable & { keys: SqlKey[] }>();
  const enums: SqlEnum[] = [];
  const preamble: string[] = [];
  for (const sql of splitStatements(provider, script)) {
    const tokens = tokenize(provider, sql);
    if (sql.startsWith('CREATE TYPE')) enums.push({ ...nameAfter('TYPE', tokens)[0], labels: listedNames(tokens) });
    else if (sql.startsWith('CREATE TABLE')) {
      const [name] = nameAfter('TABLE', tokens);
      const definition = parseTable(provider, sql);
      const model = models.find((each) => idOf(tableOf(each)) === idOf(name));
      const keys = clausesOf(definition).flatMap(({ kind, name, columns, sql }): SqlKey[] => {
        if (kind === 'foreign key') return [readForeignKey(provider, sql)];
        return kind === 'primary key' ? [{ kind, name, columns, tail: '' }] : [];
      });
      tables.set(idOf(name), { ...name, columns: definition.columns.map((column) => readColumn(column, model)), keys });
    } else if (sql.startsWith('ALTER TABLE')) {
      tables.get(idOf(nameAfter('TABLE', tokens)[0]))?.keys.push(readForeignKey(provider, sql));
    } else if (/^CREATE (?:UNIQUE )?INDEX/.test(sql)) {
      const [table, end] = nameAfter('ON', tokens);
      const kind = sql.startsWith('CREATE UNIQUE') ? 'unique' : 'index';
      const { name } = nameAfter('INDEX', tokens)[0];
      tables.get(idOf(table))?.keys.push({ kind, name, columns: listedNames(tokens), tail: sql.slice(end) });
    } else preamble.push(sql);
  }
  return { tables: [...tables.values()], enums, preamble };
}
