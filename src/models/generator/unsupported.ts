import { providerTraits } from '../providers.js';
import { isServedAsText } from '../text-types.js';
import { type PrismaField, readDatamodel, sourceProvider } from './datamodel.js';
import { replaceCode } from './schema-text.js';

const MODEL = /^[ \t]*(?:model|view)\s+\S+\s*\{[^}]*\}/gm;
const FIELD = /^[ \t]*\S+[ \t]+Unsupported\(\s*"[^"]*"\s*\)/gm;
const INDEX = /@@index\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)/g;

/**
 * By model, the `Unsupported` fields that are served as text. Prisma's data model leaves them out, so it is asked
 * about a copy of the schema in which they are strings.
 */
export function readUnsupportedFields(schema: string): Map<string, PrismaField[]> {
  const sqlTypes = new Map<string, string>();
  const asStrings = replaceCode(schema, MODEL, (block) =>
    replaceCode(block, FIELD, (declaration) => {
      const [, field, sqlType = ''] = /(\S+)\s+Unsupported\(\s*"(.*)"/s.exec(declaration) ?? [];
      if (!isServedAsText(sqlType)) return declaration;
      sqlTypes.set(`${/\s([^\s{]+)\s*\{/.exec(block)?.[1]}.${field}`, sqlType);
      return `${field} String`;
    }),
  );
  if (sqlTypes.size === 0 || !providerTraits[sourceProvider(schema)].castsUnsupportedTypes) return new Map();
  // An index's method, such as GiST, may not suit a string.
  const { models } = readDatamodel(replaceCode(asStrings, INDEX, () => ''));
  return new Map(
    models.map(({ name, fields }) => [
      name,
      fields.flatMap((field): PrismaField[] => {
        const sqlType = sqlTypes.get(`${name}.${field.name}`);
        return sqlType ? [{ ...field, nativeType: ['Unsupported', [sqlType]] }] : [];
      }),
    ]),
  );
}
