import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { StartupError } from '../../errors/startup.js';
import { readEnvironmentFile, readText } from '../environment.js';

/** Contents by path. */
export type Files = Readonly<Record<string, string>>;

export function refuseToOverwrite(paths: readonly string[]): void {
  const existing = paths.filter((path) => existsSync(path));
  if (existing.length === 0) return;
  const more = existing.length > 3 ? ` and ${existing.length - 3} more` : '';
  throw new StartupError(
    `init overwrites no file, and found ${existing.slice(0, 3).join(', ')}${more}. Nothing was written. Use a new folder.`,
  );
}

export function createFiles(files: Files): void {
  for (const [path, contents] of Object.entries(files)) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, contents, { flag: 'wx' });
  }
}

/** Adds the lines that a file lacks, in the encoding that it has. */
export function appendLines(path: string, lines: readonly string[], mode?: number): void {
  const text = existsSync(path) ? readText(path) : '';
  const missing = lines.filter((line) => !text.split('\n').includes(line));
  if (missing.length === 0) return;
  const addition = `${text === '' || text.endsWith('\n') ? '' : '\n'}${missing.join('\n')}\n`;
  const first = existsSync(path) ? readFileSync(path)[0] : undefined;
  const wide = Buffer.from(addition, 'utf16le');
  appendFileSync(path, first === 0xff ? wide : first === 0xfe ? wide.swap16() : addition, { mode });
}

/** The line that `.env` needs to hold this URL, if it needs one. */
export function environmentLines(url: string): string[] {
  const stored = readEnvironmentFile().DATABASE_URL;
  if (stored === url) return [];
  if (stored !== undefined) {
    throw new StartupError('.env has another DATABASE_URL, and init overwrites nothing. Remove that line first.');
  }
  return [`DATABASE_URL=${/[\s#'"`]/.test(url) ? `'${url.replaceAll("'", '%27')}'` : url}`];
}
