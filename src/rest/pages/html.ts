/** Markup that is safe as it stands. Anything else that enters a template is escaped. */
export class Html {
  constructor(readonly text: string) {}
}

export type Content = Html | string | number | false | null | undefined | readonly Content[];

function markup(content: Content): string {
  if (content instanceof Html) return content.text;
  if (content === false || content === null || content === undefined) return '';
  if (typeof content === 'object') return content.map(markup).join('');
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function html(strings: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(strings.map((text, index) => text + markup(contents[index])).join(''));
}

export type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

/** `true` gives the bare name; `false` and undefined give nothing. */
export function attributes(values: Attributes): Html {
  return html`${Object.entries(values).map(([name, value]) => {
    if (value === false || value === undefined) return undefined;
    return value === true ? html` ${name}` : html` ${name}="${value}"`;
  })}`;
}

export function joined(contents: readonly Content[], separator: Content): Html {
  return html`${contents.map((content, index) => [index > 0 && separator, content])}`;
}

/** A description, in which backticks mark code. */
export function prose(text: string | undefined): Html {
  return html`${text?.split('`').map((part, index) => (index % 2 === 1 ? html`<code>${part}</code>` : part))}`;
}

/** `published_on` and `invoiceDate` as people write them. */
export function labelOf(name: string): string {
  const words = name
    .replace(/([a-z0-9])([A-Z])/g, (_, last: string, first: string) => `${last} ${first.toLowerCase()}`)
    .replace(/_+/g, ' ')
    .trim();
  return words.charAt(0).toUpperCase() + words.slice(1);
}
