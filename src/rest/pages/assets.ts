// The build replaces this module with its values, since a bundler would leave the files behind.
import { readFileSync } from 'node:fs';

function read(...names: string[]): string {
  const texts = names.map((name) => readFileSync(new URL(`./assets/${name}`, import.meta.url), 'utf8'));
  // A browser hashes the text after it has turned CRLF into LF.
  return texts.join('\n').replaceAll('\r\n', '\n');
}

export const style: string = read('frame.css', 'content.css', 'forms.css', 'trial.css', 'table.css');
export const script: string = read('page.js', 'trial.js');
