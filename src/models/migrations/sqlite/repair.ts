import { describeModels } from '../../generator/describe.js';
import type { Model } from '../../metadata.js';
import { quoteName, quoteText } from '../connection.js';

/** SQLite numbers a key by itself only when its type is spelt INTEGER. */
function numberBigKeys(script: string, models: readonly Model[]): string {
  return script.replace(/CREATE TABLE ("[^"]+") \([^;]*/g, (statement, table: string) => {
    const model = models.find((each) => quoteName(each.table) === table);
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

export function repair(script: string, schema: string): string {
  return quoteDefaults(numberBigKeys(script, Object.values(describeModels(schema))));
}
