import { describeModels } from '../generator/describe.js';
import type { Model, Provider } from '../metadata.js';
import { quoteName, quoteText } from './connection.js';
import { diffSchemas } from './engine.js';

/** SQLite numbers a key by itself only when its type is spelt INTEGER. */
function numberBigKeys(script: string, models: readonly Model[]): string {
  return script.replace(/CREATE TABLE ("[^"]+") \([^;]*/g, (statement, table: string) => {
    const model = models.find((each) => [each.table, `new_${each.table}`].map(quoteName).includes(table));
    const key = model?.columns[model.key?.name ?? '']?.default;
    const numbered = key !== undefined && 'generator' in key && key.generator === 'autoincrement';
    return numbered
      ? statement.replace('BIGINT NOT NULL PRIMARY KEY', 'INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT')
      : statement;
  });
}

/** Prisma writes SQLite's JSON defaults without quotes, and its byte defaults as text. */
function quoteDefaults(script: string): string {
  return script
    .replace(/(" JSONB(?: NOT NULL)? DEFAULT )(.+?)([,;]?)$/gm, (_, head, json, tail) => head + quoteText(json) + tail)
    .replace(/(" BLOB(?: NOT NULL)? DEFAULT )'/g, "$1x'");
}

/** The SQL that leads from one schema to another, or `undefined` when their tables are the same. */
export async function migrationScript(provider: Provider, from: string, to: string): Promise<string | undefined> {
  const script = await diffSchemas(from, to);
  if (script === undefined || provider !== 'sqlite') return script;
  return quoteDefaults(numberBigKeys(script, Object.values(describeModels(to))));
}
