// A schema of Prisma 6 or 7, as the one version of Prisma that is used here takes it. Lines keep their numbers.
import prismaSchema from '@prisma/prisma-schema-wasm';
import { blockPattern, replaceCode } from './schema-text.js';

const blank = (text: string): string => text.replace(/[^\n]/g, '');

function withoutUrls(schema: string): string {
  const url = /\b(?:url|directUrl|shadowDatabaseUrl)\s*=\s*(?:env\([^)]*\)|"[^"]*")/g;
  return replaceCode(schema, blockPattern('datasource'), (block) => replaceCode(block, url, blank));
}

/** Until Prisma 6.13, a view could have a primary key and indexes. */
function withPlainViews(schema: string): string {
  return replaceCode(schema, blockPattern('view'), (block) => {
    const keyed = replaceCode(block, /@id\b(?:[ \t]+@unique\b)?|@unique[ \t]+@id\b/g, () => '@unique');
    return replaceCode(keyed, /@@index\(.*/g, blank);
  });
}

/** Swaps the schema's generator blocks for the client's, with those of their preview features that still are some. */
export function withClientGenerator(schema: string, output = './client'): string {
  const listed = new Set(['views']);
  const bare = replaceCode(withPlainViews(withoutUrls(schema)), blockPattern('generator'), (block) =>
    blank(
      replaceCode(block, /\bpreviewFeatures\s*=\s*\[[^\]]*\]/g, (setting) => {
        for (const feature of setting.replace(/\/\/.*/g, '').match(/\w+/g) ?? []) listed.add(feature.toLowerCase());
        return setting;
      }),
    ),
  );
  const known = [...(JSON.parse(prismaSchema.preview_features()) as string[]), 'fullTextSearchPostgres'];
  return `${bare}
generator client {
  provider            = "prisma-client"
  output              = ${JSON.stringify(output)}
  moduleFormat        = "esm"
  importFileExtension = "js"
  compilerBuild       = "small"
  previewFeatures     = ${JSON.stringify([...new Set(known)].filter((feature) => listed.has(feature.toLowerCase())))}
}
`;
}
