import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';

/** Reads a text file as any editor saves it: Notepad adds a byte-order mark, and PowerShell writes UTF-16. */
export function readText(path: string): string {
  const bytes = readFileSync(path);
  const isLittleEndian = (bytes[0] === 0xff && bytes[1] === 0xfe) || bytes[1] === 0;
  const isBigEndian = (bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0;
  const encoding = isLittleEndian ? 'utf-16le' : isBigEndian ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
}

export function readEnvironmentFile(folder = '.'): NodeJS.Dict<string> {
  const path = join(folder, '.env');
  // Python's virtual environments are folders of the same name.
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return {};
  return parseEnv(readText(path)) as NodeJS.Dict<string>;
}

/** What the environment already has wins over the file. */
export function loadEnvironment(): void {
  for (const [name, value] of Object.entries(readEnvironmentFile())) process.env[name] ??= value;
}
