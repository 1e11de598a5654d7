import { StartupError } from '../errors/startup.js';
import { sourceProvider } from '../models/generator/datamodel.js';
import { describeModels } from '../models/generator/describe.js';
import { readSchema } from '../models/generator/index.js';
import type { Provider } from '../models/metadata.js';
import { describeIndex, searchIndexesOf } from '../models/search/indexes.js';
import { creationStatements } from '../models/search/migration.js';

/** Prisma leaves alone an index on an expression, but drops a table that its schema lacks. */
const advice: Record<Provider, (script: string) => string> = {
  postgresql: (script) =>
    `Run \`npx prisma migrate dev --create-only\`, put this SQL in the new migration, and apply it.\n\n${script}`,
  sqlite: () => "On SQLite, Prisma would drop the index's tables again. Remove @searchIndex: searches work without it.",
  mysql: () => 'MySQL has no such index. Remove @searchIndex: searches work without it.',
};

/** A guest writes no migration, so it shows the SQL of its search indexes for the user to add. */
export function refuseSearchIndexes(schemaPath: string): void {
  const schema = readSchema(schemaPath);
  const indexes = searchIndexesOf(describeModels(schema));
  if (indexes.length === 0) return;
  const provider = sourceProvider(schema);
  const script = creationStatements(provider, indexes).map((statement) => `${statement};\n`);
  throw new StartupError(
    `${schemaPath} and its migrations belong to this project's own Prisma, which does not make the search index of ` +
      `${indexes.map(describeIndex).join(', ')}. ${advice[provider](script.join(''))}`,
  );
}
