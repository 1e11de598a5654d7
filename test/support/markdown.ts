import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from './paths.js';

export interface CodeBlock {
  readonly language: string;
  readonly code: string;
  /** The line of its opening fence. */
  readonly line: number;
}

export function codeBlocks(page: string): CodeBlock[] {
  const text = readFileSync(join(projectRoot, page), 'utf8');
  return Array.from(text.matchAll(/^ *```(\w*)\n(.*?)^ *```$/gms), (match) => ({
    language: match[1] as string,
    code: match[2] as string,
    line: text.slice(0, match.index).split('\n').length,
  }));
}
