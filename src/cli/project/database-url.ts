// The database of an existing project, wherever its version of Prisma has it named.
import { existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { StartupError } from '../../errors/startup.js';
import { readSchema } from '../../models/generator/schema-files.js';
import { datasourceSetting } from '../../models/generator/schema-text.js';
import { readEnvironmentFile } from '../environment.js';
import type { PrismaProject } from './prisma-project.js';

/** Accelerate's, which only Prisma's own client can speak to. */
const proxyUrl = /^prisma(\+postgres)?:/;

function fromFolder(folder: string, url: string): string {
  const [, path, query] = /^file:(?!\/)([^?]+)(.*)$/.exec(url) ?? [];
  return path ? pathToFileURL(resolve(folder, decodeURIComponent(path))).href + query : url;
}

/** Prisma finds a certificate as it does a SQLite file. One that is not there is left for the driver to find. */
function withCertificates(folder: string, url: string): string {
  return url.replace(/(?<=[?&](?:sslcert|sslidentity)=)[^&]+/g, (value) => {
    const path = resolve(folder, new URLSearchParams(`path=${value}`).get('path') ?? '');
    return existsSync(path) && !existsSync(value) ? encodeURIComponent(path) : value;
  });
}

/** `declared` is the option of `createApi`, which DATABASE_URL overrides as in any application. */
export function projectDatabaseUrl({ root, schemaPath, config }: PrismaProject, declared?: string): string {
  const schemaFolder = statSync(schemaPath).isDirectory() ? schemaPath : dirname(schemaPath);
  const files = [dirname(schemaFolder), schemaFolder, root].map((folder) => readEnvironmentFile(folder));
  const environment: NodeJS.Dict<string> = Object.assign({}, ...files, process.env);
  const variable = (name: string): string | undefined =>
    environment[name]?.trim().replace(/\$\{(\w+)\}/g, (whole, inner: string) => environment[inner] ?? whole);

  const schema = readSchema(schemaPath);
  const settings = ['url', 'directUrl'].flatMap((name) => datasourceSetting(schema, name) ?? []);
  // Prisma 6 finds a SQLite file from the schema, and Prisma 7 from its config.
  const base = settings.length > 0 ? schemaFolder : config ? dirname(config.path) : root;
  const ofProject = [
    ...(config?.urls ?? []),
    ...settings.map((setting) => (setting.variable ? variable(setting.variable) : setting.text)),
  ];
  const located = (url: string | undefined): string | undefined => url && withCertificates(base, fromFolder(base, url));
  const urls = [located(variable('DATABASE_URL')), declared, ...ofProject.map(located)];
  const usable = urls.find((url) => url && !proxyUrl.test(url));
  if (usable) return usable;
  throw new StartupError(
    urls.some(Boolean)
      ? "The project's URL is a proxy's. Set DATABASE_URL to the database's own, such as postgresql://user@host/name."
      : `No database is named. Set ${settings[0]?.variable ?? 'DATABASE_URL'}, in .env or the environment.`,
  );
}
