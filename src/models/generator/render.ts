import type { Column, ColumnType, Model, Provider } from '../metadata.js';

const valueTypes: Record<Exclude<ColumnType, 'Enum'>, string> = {
  String: 'string',
  Int: 'number',
  BigInt: 'bigint',
  Float: 'number',
  Decimal: 'string',
  Boolean: 'boolean',
  DateTime: 'Date',
  Json: 'Json',
  Bytes: 'Uint8Array',
};

function valueType(column: Column): string {
  const choices = column.enum?.values.map(({ name }) => `'${name}'`).join(' | ');
  const item = column.type === 'Enum' ? `(${choices})` : valueTypes[column.type];
  return `${item}${column.list ? '[]' : ''}${column.nullable ? ' | null' : ''}`;
}

function renderShape(model: Model): string {
  const row = Object.values(model.columns).map((column) => `  ${column.name}: ${valueType(column)};\n`);
  const relations = Object.values(model.relations).map(
    ({ name, target, list, nullable }) =>
      `    ${name}: { model: ${target}Model; list: ${list}; nullable: ${nullable} };\n`,
  );
  // A row has a name, so that the compiler's messages need not spell it out.
  return `export type ${model.name}Row = {\n${row.join('')}};

export interface ${model.name}Model {
  name: '${model.name}';
  key: ${model.key?.columns.map((name) => `'${name}'`).join(' | ') ?? 'never'};
  row: ${model.name}Row;
  relations: {\n${relations.join('')}  };
  where: Prisma.${model.name}WhereInput;
}
`;
}

/**
 * The text of `models.ts`. The first provider is the source schema's. A guest has no other, and does without `import()`,
 * which needs a file's extension even in CommonJS. Without `as const`, TypeScript would widen the literals of a column
 * that is named as a member of every object, such as `constructor`.
 */
export function renderModels(models: Record<string, Model>, providers: readonly Provider[], guest = false): string {
  const all = Object.values(models);
  const usesJson = all.some((model) => Object.values(model.columns).some(({ type }) => type === 'Json'));
  const client = (provider: Provider): string =>
    guest ? 'PrismaClient' : `(await import('./${provider}/client.js')).PrismaClient`;
  const clients = providers.map((provider) => `    ${provider}: async () => ${client(provider)},\n`);
  return `// Written by \`diptych generate\` from the Prisma schema. Do not edit.
import type { ${usesJson ? 'Json, ' : ''}Models } from 'diptych';
import ${guest ? '{ type' : 'type {'} Prisma, PrismaClient } from './${providers[0]}/client.js';

export type { Prisma, PrismaClient };

${all.map(renderShape).join('\n')}
export type Shape = {
  models: {\n${all.map(({ name }) => `    ${name}: ${name}Model;\n`).join('')}  };
  client: PrismaClient;
};

export const models: Models<Shape> = {
  provider: '${providers[0]}',
  clients: {\n${clients.join('')}  },
  models: ${JSON.stringify(models, null, 2).replaceAll('\n', '\n  ')} as const,
};
`;
}
