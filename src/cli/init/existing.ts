import { StartupError } from '../../errors/startup.js';
import { readDatamodel } from '../../models/generator/datamodel.js';
import { withConnection } from '../../models/migrations/connection.js';
import { locate, providerNames } from '../../models/migrations/database-url.js';
import { progress } from '../command.js';
import { layout } from '../layout.js';
import type { Omission } from './catalogue.js';
import type { Files } from './files.js';
import { planApplication } from './plan.js';
import { introspect, requireDatabase } from './read-catalogue.js';
import { renderDeclarations } from './render-declarations.js';
import { renderSchema } from './render-schema.js';

export interface Scaffold {
  readonly files: Files;
  /** What to tell the user once the files are written. */
  readonly report: string;
}

const openingWrites = `The API is read-only, needs no login, and listens on 127.0.0.1 only. To open up writes:
  1. in a resource's file, change readOnlyModelViewSet to modelViewSet;
  2. run \`npx diptych migrate --add logins\`, which says how to let staff write,
     or in schema/index.ts change the permission readOnly to allowAny, to let anyone.`;

export function listOmissions(omissions: readonly Omission[]): string[] {
  if (omissions.length === 0) return [];
  return [
    ['Not served, or not in full:', ...omissions.map(({ subject, reason }) => `  ${subject}: ${reason}`)].join('\n'),
  ];
}

/** An application over a database that exists. The database is only read. */
export async function scaffoldExisting(url: string): Promise<Scaffold> {
  const location = locate(url);
  requireDatabase(location);
  progress(`Reading the ${providerNames[location.provider]} database…`);
  const schemas = location.schema ? [location.schema] : undefined;
  const catalogue = await withConnection(url, (connection) => introspect(connection, { schemas }));
  const plan = planApplication(catalogue);
  const resources = plan.models.flatMap(({ resource }) => resource ?? []);
  const omissions = listOmissions(plan.omissions);
  if (resources.length === 0) {
    const problem = 'The database has no table or view to serve. Leave out --database to start a new application.';
    throw new StartupError([problem, ...omissions].join('\n\n'));
  }
  const schema = renderSchema(plan, location.provider);
  readDatamodel(schema);
  return {
    files: { [layout.schemaPath]: schema, [layout.baseline(location.provider)]: schema, ...renderDeclarations(plan) },
    report: [`Resources (${resources.length}): ${resources.join(', ')}`, ...omissions, openingWrites].join('\n\n'),
  };
}
