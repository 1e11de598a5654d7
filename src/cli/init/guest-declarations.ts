// The declarations for an existing project's models: one short file each.
import type { Column, Model, Relation } from '../../models/metadata.js';
import { hasSecretName } from '../../models/secret-names.js';
import { unsupportedType } from '../../models/text-types.js';
import { camelCase, spelling } from '../../registry/names.js';
import type { Omission } from './catalogue.js';
import type { Files } from './files.js';
import { Namespace, plural, snakeName } from './names.js';
import { reservedResources } from './plan.js';
import { renderBase, renderIndex, searchedColumns } from './render-declarations.js';
import { withReferringColumns } from './secrets.js';

type ModelsByName = Readonly<Record<string, Model>>;

export interface GuestDeclarations {
  /** By their path in the folder of declarations. */
  readonly files: Files;
  readonly resources: readonly string[];
  readonly omissions: readonly Omission[];
}

const LINE_WIDTH = 100;

function isNamedAsSecret({ name: model, table }: Model, column: Column): boolean {
  if (unsupportedType(column)) return false;
  return hasSecretName(model, column.name, column.type) || hasSecretName(table, column.dbName, column.type);
}

const loginSession = /^((account|admin|app|auth|login|user|web)_?)*sessions?$/i;
const oneTimeLink =
  /(access|auth|confirm|confirmation|email|invite|login|refresh|reset|verification|verify)_?tokens?$|password_?reset|reset_?password|magic_?link/i;
const ownToken = /^(hashed_?)?((session|reset|verification)_?)?(token|secret|code|hash)(_?hash)?$/i;

/** A session of another kind, such as a chat's, does not expire. */
function isCredential({ name, columns }: Model): boolean {
  const expires = Object.keys(columns).some((column) => /expir/i.test(column));
  return loginSession.test(name) || (/sessions?$/i.test(name) && expires) || oneTimeLink.test(name);
}

/** A session or a reset link that has no token is known by its id, which is then what its cookie or URL holds. */
function isIdUsedAsToken(model: Model, column: Column): boolean {
  if (!isCredential(model) || column.type !== 'String') return false;
  const hasToken = Object.values(model.columns).some(
    (other) => ownToken.test(other.name) && isNamedAsSecret(model, other),
  );
  return model.key?.columns.join() === column.name && !hasToken;
}

function findSecrets(models: ModelsByName): ReadonlySet<Column> {
  const all = Object.values(models);
  const secrets = all.flatMap((model) =>
    Object.values(model.columns).filter((column) => isNamedAsSecret(model, column) || isIdUsedAsToken(model, column)),
  );
  const references = all.flatMap(({ columns, relations }) =>
    Object.values(relations).flatMap(({ owner, from, to, target }) =>
      owner ? to.map((name, index) => [columns[from[index] ?? ''], models[target]?.columns[name]] as const) : [],
    ),
  );
  return withReferringColumns(secrets, references);
}

function shownColumns(model: Model, secrets: ReadonlySet<Column>): Column[] {
  return Object.values(model.columns).filter((column) => !secrets.has(column) && !unsupportedType(column));
}

/** Links and cursors show a row's key, so a row whose key is a secret cannot be served at all. */
function refusal(model: Model, secrets: ReadonlySet<Column>): string | undefined {
  const shown = shownColumns(model, secrets).map(({ name }) => name);
  if (model.key?.columns.some((name) => !shown.includes(name))) return 'its key looks like a secret';
  return shown.length === 0 ? 'none of its columns can be shown' : undefined;
}

function shownRelations(model: Model, served: readonly Model[], secrets: ReadonlySet<Column>): Relation[] {
  const shown = shownColumns(model, secrets).map(({ name }) => name);
  return Object.values(model.relations).filter(
    ({ target, from }) =>
      model.key && served.some(({ name, key }) => name === target && key) && from.every((name) => shown.includes(name)),
  );
}

function isProse(model: Model, { name, type, list, native, default: made }: Column): boolean {
  const isKey = Object.values(model.relations).some(({ owner, from }) => owner && from.includes(name));
  if (type !== 'String' || list || isKey || (made && 'generator' in made)) return false;
  return /^(VarChar|Char|Citext|\w*Text|)$/.test(native?.name ?? '');
}

function renderFields(entries: readonly string[]): string {
  const lines: string[] = [];
  for (const entry of entries) {
    const last = lines.at(-1);
    if (last && last.length + entry.length < LINE_WIDTH) lines[lines.length - 1] = `${last} ${entry},`;
    else lines.push(`    ${entry},`);
  }
  return lines.join('\n');
}

/** Every field is named, so that a column that is added later is not served unseen. */
function renderResource(
  { model, singular: name }: NamedResource,
  served: readonly Model[],
  secrets: ReadonlySet<Column>,
): string {
  const relations = shownRelations(model, served, secrets);
  const isShownAsRelation = (column: string): boolean =>
    !model.key?.columns.includes(column) &&
    relations.some(({ owner, from, to, target }) => {
      const key = served.find((other) => other.name === target)?.key?.columns;
      return owner && from.join() === column && to.join() === key?.join();
    });
  const columns = shownColumns(model, secrets).filter((column) => !isShownAsRelation(column.name));
  const entries = [
    ...columns.map((column) => `${column.name}: true`),
    ...relations.map((relation) => `${relation.name}: ${relation.owner ? 'true' : '{ onRequest: true }'}`),
  ];
  const leftOut = Object.values(model.columns).filter((column) => secrets.has(column));
  const searched = columns.filter((column) => isProse(model, column)).slice(0, searchedColumns);
  const factory = model.key ? 'readOnlyModelViewSet' : 'genericViewSet';
  const lines = [
    `import { ${factory}${model.key ? '' : ', mixins'} } from 'diptych';`,
    `import { serializer } from './base.js';`,
    '',
    leftOut.length > 0 && `// Left out as secrets: ${leftOut.map((column) => column.name).join(', ')}.`,
    `export const ${name}Serializer = serializer('${model.name}', {`,
    '  fields: {',
    renderFields(entries),
    '  },',
    '});',
    '',
    `export const ${name}ViewSet = ${factory}(${name}Serializer, {`,
    name !== camelCase(model.name) && `  singular: '${name}',`,
    !model.key && '  mixins: [mixins.list],',
    `  filters: 'all+lists',`,
    `  ordering: 'all',`,
    searched.length > 0 && `  search: [${searched.map((column) => `'${column.name}'`).join(', ')}],`,
    '});',
  ];
  return `${lines.filter((line) => line !== false).join('\n')}\n`;
}

/** Relations are left out of the count, as `prisma db pull` names them after the tables. */
function prefersCamelCase(models: readonly Model[]): boolean {
  const names = models.flatMap(({ columns }) => Object.keys(columns));
  const count = (pattern: RegExp): number => names.filter((name) => pattern.test(name)).length;
  const keepsNamesApart = ({ columns, relations }: Model): boolean => {
    const members = Object.keys({ ...columns, ...relations });
    return new Set(members.map(spelling({ camelCase: true }))).size === members.length;
  };
  return count(/[a-z][A-Z]/) > count(/[a-z]_[a-z]/) && models.every(keepsNamesApart);
}

interface NamedResource {
  readonly model: Model;
  /** What one row is called, in GraphQL and in the names of variables. */
  readonly singular: string;
  readonly resource: string;
}

/** Models such as Team and Teams would otherwise share a path or a query. */
function nameResources(models: readonly Model[]): NamedResource[] {
  const [paths, queries] = [new Namespace([...reservedResources, 'generated']), new Namespace()];
  const nouns = models.map(({ name }, position) => queries.claim(snakeName(name, 'model', position)));
  return models.map((model, position) => {
    const noun = nouns[position] as string;
    const listQuery = (path: string): string => (path === noun ? `${noun}_list` : path);
    const resource = paths.claim(
      queries.has(listQuery(plural(noun))) ? `${noun}_items` : plural(noun),
      `${noun}_items`,
    );
    queries.reserve(listQuery(resource));
    return { model, singular: camelCase(noun), resource };
  });
}

export function declareModels(models: ModelsByName): GuestDeclarations {
  const all = Object.values(models);
  const secrets = findSecrets(models);
  const served = all.filter((model) => !refusal(model, secrets));
  const isCamelCase = prefersCamelCase(served);
  const resources = nameResources(served).map((each) =>
    isCamelCase ? { ...each, resource: camelCase(each.resource) } : each,
  );
  const omissions = all.flatMap((model): Omission[] => {
    const reason = refusal(model, secrets);
    if (reason) return [{ subject: model.name, reason }];
    return Object.values(model.columns)
      .filter((column) => !shownColumns(model, secrets).includes(column))
      .map((column) => ({
        subject: `${model.name}.${column.name}`,
        reason: unsupportedType(column) ? 'it is Unsupported: name it to serve it as text' : 'it looks like a secret',
      }));
  });
  const files = resources.map((each) => [`${each.resource}.ts`, renderResource(each, served, secrets)]);
  const index = renderIndex(
    resources.map(({ singular, resource }) => ({ viewSet: `${singular}ViewSet`, resource })),
    served.map(({ name }) => name),
    isCamelCase,
  );
  return {
    files: { 'base.ts': renderBase('', './generated/models.js'), 'index.ts': index, ...Object.fromEntries(files) },
    resources: resources.map(({ resource }) => resource),
    omissions,
  };
}
