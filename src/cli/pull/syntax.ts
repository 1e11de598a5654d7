// A Prisma schema as text that can be edited. Prisma's own parser drops comments, and fields that its client ignores.

/** A field, an enum's value, or a line such as `@@id([a, b])`, whose name is empty. */
export interface Member {
  /** The comments and blank lines above it. */
  readonly above: string;
  readonly name: string;
  type: string;
  modifier: '' | '?' | '[]';
  attributes: string[];
  readonly comment: string;
}

export interface Block {
  /** All the text since the previous block, `datasource` and `generator` included. */
  above: string;
  kind: 'model' | 'view' | 'enum';
  readonly name: string;
  /** What follows the opening brace on its line. */
  readonly comment: string;
  members: Member[];
  /** The comments after the last member. */
  readonly below: string;
}

export interface SchemaText {
  blocks: Block[];
  below: string;
}

/** The text with blanks for comments, and filler inside strings, so that neither looks like syntax. */
function mask(text: string): string {
  return text.replace(/"(?:[^"\\\n]|\\.)*"|\/\/[^\n]*|\/\*[\s\S]*?\*\//g, (found) =>
    found.startsWith('"') ? `"${'x'.repeat(found.length - 2)}"` : ' '.repeat(found.length),
  );
}

/** Cuts text at each match of `separator` outside brackets, strings and comments. */
function split(text: string, separator: RegExp): string[] {
  let depth = 0;
  const outermost = mask(text).replace(/[\s\S]/g, (character) => {
    if (character === '(' || character === '[') depth++;
    const shown = depth > 0 ? '(' : character;
    if (character === ')' || character === ']') depth--;
    return shown;
  });
  const parts: string[] = [];
  let start = 0;
  for (const { index, 0: found } of outermost.matchAll(separator)) {
    parts.push(text.slice(start, index));
    start = index + found.length;
  }
  return [...parts, text.slice(start)];
}

export function newMember(name: string, parts: Partial<Member> = {}): Member {
  return { above: '', name, type: '', modifier: '', attributes: [], comment: '', ...parts };
}

function parseMember(line: string, above: string): Member {
  const masked = mask(line);
  const [start, end] = [masked.search(/\S/), masked.trimEnd().length];
  const [head = '', ...attributes] = split(` ${line.slice(start, end)}`, /(?<!@)(?=@)/g).map((part) => part.trim());
  const [, name = '', type = '', modifier = ''] = /^(\S*)\s*(.*?)(\?|\[\])?$/s.exec(head) ?? [];
  const comments = { above: above + line.slice(0, start), comment: line.slice(end) };
  return newMember(name, { ...comments, type, modifier: modifier as Member['modifier'], attributes });
}

function parseBody(body: string): Pick<Block, 'comment' | 'members' | 'below'> {
  const isBlank = (line: string): boolean => mask(line).trim() === '';
  const lines = split(body, /\n/g);
  const comment = isBlank(lines[0] ?? '') ? (lines.shift() ?? '') : '';
  const members: Member[] = [];
  let above = '';
  for (const line of lines) {
    if (!isBlank(line)) members.push(parseMember(line, above));
    above = isBlank(line) ? `${above}${line}\n` : '';
  }
  return { comment, members, below: above.trimEnd() };
}

export function parseSchema(text: string): SchemaText {
  const blocks: Block[] = [];
  let position = 0;
  for (const match of mask(text).matchAll(/^[ \t]*(model|view|enum)\s+([^\s{]+)\s*\{([^}]*)\}/gm)) {
    const [whole, kind, name = '', body = ''] = match;
    const end = match.index + whole.length;
    const inside = parseBody(text.slice(end - 1 - body.length, end - 1));
    blocks.push({ above: text.slice(position, match.index), kind: kind as Block['kind'], name, ...inside });
    position = end;
  }
  return { blocks, below: text.slice(position) };
}

/** The text, for Prisma to format. */
export function printSchema({ blocks, below }: SchemaText): string {
  const printMember = ({ above, name, type, modifier, attributes, comment }: Member): string =>
    `${above}${[name, type + modifier, ...attributes].join(' ')}${comment}\n`;
  const printBlock = (block: Block): string =>
    `${block.above}${block.kind} ${block.name} {${block.comment}\n${block.members.map(printMember).join('')}${block.below && `${block.below}\n`}}`;
  return blocks.map(printBlock).join('') + below;
}

/** `@db.VarChar` of `@db.VarChar(5)`. */
export const attributeName = (attribute: string): string => attribute.replace(/\s*\(.*/s, '');

export function attributeOf({ attributes }: Member, name: string): string | undefined {
  return attributes.find((attribute) => attributeName(attribute) === name);
}

export function blockAttribute({ members }: Block, name: string): string | undefined {
  return members.flatMap((member) => attributeOf(member, name) ?? [])[0];
}

/** Replaces the attribute of that name, adds it, or with `undefined` removes it. */
export function setAttribute(member: Member, name: string, attribute: string | undefined): void {
  const index = member.attributes.findIndex((each) => attributeName(each) === name);
  const replacement = attribute === undefined ? [] : [attribute];
  member.attributes.splice(index < 0 ? member.attributes.length : index, 1, ...replacement);
}

/** The items between the brackets of a call or a list. */
export function itemsOf(text = ''): string[] {
  const inside = /[([](.*)[)\]]$/s.exec(text)?.[1] ?? '';
  return split(inside, /,/g).flatMap((item) => item.trim() || []);
}

/** The argument called `name`. One that may come first without its name is also found there. */
export function argumentOf(attribute: string | undefined, name: string, mayBeFirst = false): string | undefined {
  const items = itemsOf(attribute).map((item) => /^(?:(\w+)\s*:\s*)?(.*)$/s.exec(item) ?? []);
  return items.find(([, label]) => label === name || (mayBeFirst && label === undefined))?.[2];
}

/** The fields in a list such as `[a, b(sort: Desc)]`. */
export const fieldNames = (list: string | undefined): string[] => itemsOf(list).map(attributeName);

/** The value of a string literal. */
export const textOf = (literal: string | undefined): string | undefined =>
  literal?.startsWith('"') ? JSON.parse(literal.replaceAll('\t', '\\t')) : undefined;
