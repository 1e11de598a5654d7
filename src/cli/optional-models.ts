import { StartupError } from '../errors/startup.js';
import { formatSchema, sourceProvider } from '../models/generator/datamodel.js';
import { describeModels } from '../models/generator/describe.js';
import { datasourceName } from '../models/generator/schema-text.js';
import type { Model } from '../models/metadata.js';
import { providerTraits } from '../models/providers.js';

interface OptionalFeature {
  readonly models: string;
  readonly seed?: string;
  /** What the application must do to use them. */
  readonly advice: string;
}

/** Writes a model's closing lines: a table name that no existing database is likely to have, and its schema. */
type TableAttributes = (table: string) => string;

export function loginModels(user: string, token: string, place: TableAttributes = () => ''): string {
  return `model ${user} {
  id       Int     @id @default(autoincrement())
  username String  @unique
  password String
  is_staff Boolean @default(false)
  tokens   ${token}[]
${place('user')}}

model ${token} {
  digest     String    @id
  expires_at DateTime?
  user_id    Int
  user       ${user}      @relation(fields: [user_id], references: [id], onDelete: Cascade)

  @@index([user_id])
${place('token')}}
`;
}

/** A seed that makes the first user. */
export function adminSeed(user: string): string {
  const table = `db.${user.charAt(0).toLowerCase()}${user.slice(1)}`;
  return `import { randomBytes } from 'node:crypto';
import { hashPassword, type Service } from 'diptych';
import type { Shape } from './generated/models.js';

// \`diptych serve\` runs this at every start.
export default async function seed({ db }: Service<Shape>): Promise<void> {
  if ((await ${table}.count()) > 0) return;
  const password = process.env.ADMIN_PASSWORD || randomBytes(12).toString('base64url');
  await ${table}.create({ data: { username: 'admin', password: await hashPassword(password), is_staff: true } });
  if (!process.env.ADMIN_PASSWORD) console.log(\`Made the user "admin" with the password \${password}\`);
}
`;
}

function logins(existing: Record<string, Model>, place: TableAttributes): OptionalFeature {
  if (Object.values(existing).some(({ columns }) => columns.digest && columns.user_id && columns.expires_at)) {
    throw new StartupError('The Prisma schema has the models for logins already.');
  }
  const [user, token] = ['User', 'Token'].map((name) => (existing[name] ? `Api${name}` : name)) as [string, string];
  const option = token === 'Token' ? '' : `{ model: '${token}' }`;
  return {
    models: loginModels(user, token, place),
    seed: adminSeed(user),
    advice: `To turn logins on:
  in schema/base.ts   define(models, { user: '${user}' })
  in schema/index.ts  createApi({ authenticators: [tokenAuthentication(${option})], permissions: [isStaffOrReadOnly], policies, requirePolicies: true, strictParameters: true })
                      api.register('auth/token', tokenLogin(${option}))
Keep any other option that createApi has.
"policies" lists a policy for each served model, such as policy('Book', { scope: true }). Start-up names any that is missing.
The first user is made by prisma/seed.ts, which is written now unless you have one.`,
  };
}

function idempotency(existing: Record<string, Model>, place: TableAttributes, longText: string): OptionalFeature {
  if (existing.IdempotencyKey) throw new StartupError('The Prisma schema has a model IdempotencyKey already.');
  const models = `model IdempotencyKey {
  digest      String   @id
  fingerprint String
  answer      String ${longText}
  expires_at  DateTime

  @@index([expires_at])
${place('idempotency_key')}}
`;
  return { models, advice: 'Callers with a login may now send an Idempotency-Key header.' };
}

const additions = new Map<string, typeof idempotency>([
  ['logins', logins],
  ['idempotency', idempotency],
]);

/** A Prisma schema with the models that the named features need. */
export function withOptionalModels(
  schema: string,
  features: readonly string[],
): { schema: string; additions: OptionalFeature[] } {
  if (features.length === 0) return { schema, additions: [] };
  const existing = describeModels(schema);
  const home = Object.values(existing).find((model) => model.schema)?.schema;
  const place: TableAttributes = (table) => `@@map("diptych_${table}")\n${home ? `@@schema("${home}")\n` : ''}`;
  const { longText } = providerTraits[sourceProvider(schema)];
  const added = [...new Set(features)].map((feature) => {
    const add = additions.get(feature.trim());
    if (!add) throw new StartupError(`--add takes ${[...additions.keys()].join(' or ')}, not "${feature}".`);
    return add(existing, place, longText ? `@${datasourceName(schema)}.${longText}` : '');
  });
  return {
    schema: formatSchema([schema, ...added.map(({ models }) => models)].join('\n')),
    additions: added,
  };
}
