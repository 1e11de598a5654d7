import { camelCase } from '../../registry/names.js';
import { defaultOf } from './defaults.js';
import type { Files } from './files.js';
import type { ApplicationPlan, PlannedField, PlannedModel, PlannedRelation } from './planned.js';

export const searchedColumns = 5;

/** Whether a relation already shows this column's value. */
function isShownAsRelation(field: PlannedField, model: PlannedModel): boolean {
  if (model.keys[0]?.includes(field)) return false;
  return model.relations.some(({ link, target, optional }) => {
    const pointsAtKey = link?.references.length === 1 && link.references === target.keys[0];
    // A required column under an optional relation holds values that lead nowhere.
    return target.resource && pointsAtKey && link?.fields[0] === field && optional === field.column.nullable;
  });
}

function literal(text: string): string {
  return `'${JSON.stringify(text).slice(1, -1).replaceAll("'", "\\'")}'`;
}

function declareField(field: PlannedField, { keys: [key] }: PlannedModel): string {
  const { type, column } = field;
  // A serializer takes `dbgenerated` for a value that only the database sets, but here it is merely a default.
  const isSurrogateKey = key?.includes(field) && type?.scalar !== 'DateTime';
  const isAutomatic = column.generated || (column.isTouched && (column.nullable || column.default !== undefined));
  const isOverridable = key && !isSurrogateKey && !isAutomatic && defaultOf(field)?.startsWith('dbgenerated');
  const rules = [
    type?.decimal && `digits: ${type.decimal.digits}, places: ${type.decimal.places}`,
    type?.format === 'set' && 'allowBlank: true',
    isAutomatic && !column.numbered && 'readOnly: true',
    isOverridable && 'readOnly: false',
  ].filter(Boolean);
  const options = rules.length > 0 ? [`{ ${rules.join(', ')} }`] : [];
  const call = (kind: string, ...values: string[]): string => `field.${kind}(${[...values, ...options].join(', ')})`;
  if (type?.dateOnly) return call('date');
  if (type?.format === 'uuid') return call('uuid');
  return type?.choices ? call('choice', `[${type.choices.map(literal).join(', ')}]`) : (options[0] ?? 'true');
}

function isProse({ type }: PlannedField): boolean {
  if (type?.scalar !== 'String' || type.list || type.choices || type.unsupported || type.format) return false;
  return /^(VarChar|Char|Citext|\w*Text|$)/.test(type.native ?? '');
}

function declareRelation({ name, link }: PlannedRelation): string {
  if (!link) return `${name}: { onRequest: true }`;
  return `${name}: ${link.fields.some(({ column }) => column.generated) ? '{ readOnly: true }' : 'true'}`;
}

function renderResource(model: PlannedModel): string {
  const fields = model.fields.filter((field) => !field.hidden && !isShownAsRelation(field, model));
  const relations = model.relations.filter(({ target }) => target.resource);
  const entries = [
    ...fields.map((field) => `${field.name}: ${declareField(field, model)}`),
    ...relations.filter(({ link }) => link).map(declareRelation),
    ...relations.filter(({ link }) => !link).map(declareRelation),
    ...model.manyToMany.map(({ name, source }) => `${name}: field.from('${source}', { onRequest: true })`),
  ];
  const secrets = model.fields.filter(({ hidden, type }) => hidden && type).map(({ name }) => name);
  const searched = fields.filter(isProse).slice(0, searchedColumns);
  const isKeyless = model.keys.length === 0;
  const factory = isKeyless ? 'genericViewSet' : 'readOnlyModelViewSet';
  const imports = [entries.some((entry) => entry.includes(': field.')) && 'field', factory, isKeyless && 'mixins'];
  const name = camelCase(model.name);
  const lines = [
    `import { ${imports.filter(Boolean).join(', ')} } from 'diptych';`,
    `import { serializer } from './base.js';`,
    '',
    secrets.length > 0 && `// Left out as secrets: ${secrets.join(', ')}.`,
    `export const ${name}Serializer = serializer('${model.name}', {`,
    '  fields: {',
    ...entries.map((entry) => `    ${entry},`),
    '  },',
    '});',
    '',
    `export const ${name}ViewSet = ${factory}(${name}Serializer, {`,
    isKeyless && '  mixins: [mixins.list],',
    `  filters: 'all+lists',`,
    `  ordering: 'all',`,
    searched.length > 0 && `  search: [${searched.map((field) => `'${field.name}'`).join(', ')}],`,
    '});',
  ];
  return `${lines.filter((line) => line !== false).join('\n')}\n`;
}

/** The served models, and the join tables between them. */
function needingPolicies(served: readonly PlannedModel[]): PlannedModel[] {
  const joins = served.flatMap(({ manyToMany, relations }) =>
    relations.filter(({ name }) => manyToMany.some(({ source }) => source.startsWith(`${name}.`))),
  );
  return [...new Set([...served, ...joins.map(({ target }) => target)])];
}

interface Registration {
  /** Also the name of its file. */
  readonly resource: string;
  readonly viewSet: string;
}

export function renderIndex(served: readonly Registration[], models: readonly string[], isCamelCase = false): string {
  const policies = models.map((name) => `  policy('${name}', { scope: true }),`);
  return `import { readOnly } from 'diptych';
import { createApi, policy } from './base.js';
${served.map(({ resource, viewSet }) => `import { ${viewSet} } from './${resource}.js';`).join('\n')}

// Each served model needs a policy. These show every row to anyone: give a scope a Prisma where to narrow it.
const policies = [
${policies.join('\n')}
];

const api = createApi({
  permissions: [readOnly],
  policies,
  requirePolicies: true,
  strictParameters: true,${isCamelCase ? '\n  camelCase: true,' : ''}
  graphql: { typeNames: 'declared' },
});

${served.map(({ resource, viewSet }) => `api.register('${resource}', ${viewSet});`).join('\n')}

export default api;
`;
}

export function renderBase(options = '', modelsPath = '../prisma/generated/models.js'): string {
  return `import { define } from 'diptych';
import { models } from '${modelsPath}';

export const { serializer, policy, createApi } = define(models${options && `, ${options}`});
`;
}

export function renderDeclarations({ models }: ApplicationPlan): Files {
  const served = models.filter(({ resource }) => resource);
  return {
    'schema/base.ts': renderBase(),
    'schema/index.ts': renderIndex(
      served.map(({ name, resource }) => ({ resource: resource as string, viewSet: `${camelCase(name)}ViewSet` })),
      needingPolicies(served).map(({ name }) => name),
    ),
    ...Object.fromEntries(served.map((model) => [`schema/${model.resource}.ts`, renderResource(model)])),
  };
}
