import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { StartupError } from '../../errors/startup.js';

/** Whether a folder with these entries is a generated client, which holds a copy of the schema. */
export function holdsClient(names: readonly string[]): boolean {
  return ['schema.prisma', 'runtime', 'index.d.ts'].every((name) => names.includes(name));
}

/** The file itself, or a folder's `.prisma` files at any depth. */
export function schemaFiles(schemaPath: string): string[] {
  if (!existsSync(schemaPath)) {
    throw new StartupError(`${schemaPath} is missing. Run this in an application's folder, or run \`diptych init\`.`);
  }
  if (!statSync(schemaPath).isDirectory()) return [schemaPath];
  const names = readdirSync(schemaPath).filter((name) => name !== 'node_modules');
  if (holdsClient(names)) return [];
  return names.sort().flatMap((name) => {
    const path = join(schemaPath, name);
    const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
    return isFolder ? schemaFiles(path) : name.endsWith('.prisma') ? path : [];
  });
}

function readFile(path: string): string {
  return readFileSync(path, 'utf8')
    .replace(/^\uFEFF/, '')
    .replaceAll('\r\n', '\n');
}

/** The text of a schema. A folder's files follow each other. */
export function readSchema(schemaPath: string): string {
  return schemaFiles(schemaPath).map(readFile).join('\n');
}

/** Makes Prisma's report on the text that `readSchema` gave name the files and lines that it came from. */
export function withSourcePositions(report: string, schemaPath: string): string {
  const files = schemaFiles(schemaPath).map((path) => ({ path, lines: readFile(path).split('\n').length }));
  return report.replace(/(?<=--> +)schema\.prisma:(\d+)/g, (position, number: string) => {
    let line = Number(number);
    for (const { path, lines } of files) {
      if (line <= lines) return `${path}:${line}`;
      line -= lines;
    }
    return position;
  });
}
