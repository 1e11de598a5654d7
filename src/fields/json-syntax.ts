// Finds what is wrong with a text that `JSON.parse` refused. The engine's own message often has no position, and may
// quote the text, which may hold a password.
import { type Message, message } from '../errors/message.js';
import type { MessageCode } from '../errors/messages/index.js';

const SPACE = /[ \t\n\r]*/y;
const SCALAR = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;

/** What people and other languages put where JSON has no place for it. */
const CAUSES: readonly (readonly [RegExp, MessageCode])[] = [
  [/^```/, 'jsonCodeFence'],
  [/^(\/[/*]|#)/, 'jsonComment'],
  [/^['‘’“”]/, 'jsonQuotes'],
  [/^(-?Infinity|NaN|undefined|None|True|False|TRUE|FALSE|NULL)\b/, 'jsonForeignValue'],
];

/** Each method returns whether it could read its part. If not, `position` is at the error. */
class Scanner {
  position = 0;
  cause: MessageCode | undefined;

  constructor(private readonly text: string) {}

  document(): boolean {
    if (!this.value()) return false;
    const next = this.peek();
    return next === undefined || this.fail(next === '{' || next === '[' ? 'jsonSeveralValues' : undefined);
  }

  private value(): boolean {
    if (this.take('[')) return this.items(']', () => this.value());
    if (this.take('{')) return this.items('}', () => this.string() && this.take(':') && this.value());
    return this.match(SCALAR) || this.string();
  }

  private items(closer: string, item: () => boolean): boolean {
    if (this.take(closer)) return true;
    while (item()) {
      if (!this.take(',')) return this.take(closer);
      if (this.peek() === closer) return this.fail('jsonTrailingComma');
    }
    return false;
  }

  private string(): boolean {
    if (!this.take('"')) return false;
    for (let next = this.text[this.position]; next !== undefined; next = this.text[this.position]) {
      if (next === '"') return this.take('"');
      if (next !== '\\' && next >= ' ') this.position++;
      else if (!this.match(ESCAPE)) return this.fail('jsonUnescaped');
    }
    return false;
  }

  private peek(): string | undefined {
    this.match(SPACE);
    return this.text[this.position];
  }

  private take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.position++;
    return true;
  }

  private match(pattern: RegExp): boolean {
    pattern.lastIndex = this.position;
    if (!pattern.test(this.text)) return false;
    this.position = pattern.lastIndex;
    return true;
  }

  private fail(cause: MessageCode | undefined): false {
    this.cause = cause;
    return false;
  }
}

/** The scanner recurses, so the depth of `text` must have been checked. */
export function describeJsonError(text: string): Message {
  const scanner = new Scanner(text);
  if (scanner.document()) return message('malformedJson');
  const { position } = scanner;
  let [line, lineStart] = [1, 0];
  for (let end = text.indexOf('\n'); end !== -1 && end < position; end = text.indexOf('\n', end + 1)) {
    line++;
    lineStart = end + 1;
  }
  const rest = text.slice(position);
  const cause = rest === '' ? 'jsonEndsEarly' : (scanner.cause ?? CAUSES.find(([start]) => start.test(rest))?.[1]);
  return message(cause ?? 'malformedJsonAt', { position, line, column: position - lineStart + 1 });
}
