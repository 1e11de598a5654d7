import { catalogue, type MessageCode } from './messages/index.js';

export type MessageParams = Readonly<Record<string, string | number>>;

/** Replacement or additional texts, by language and then by code. */
export type MessageOverrides = Readonly<Record<string, Readonly<Partial<Record<MessageCode, string>>>>>;

/** A message that is put into words only when the caller's language is known. */
export class Message {
  constructor(
    readonly code: MessageCode,
    readonly params: MessageParams = {},
  ) {}
}

/** The application's own words, which are sent as they are, with the code that goes beside them. */
export class OwnMessage extends Message {
  constructor(
    readonly text: string,
    readonly errorCode: string,
  ) {
    super('invalidValue');
  }
}

export function message(code: MessageCode, params?: MessageParams): Message {
  return new Message(code, params);
}

export function fillIn(template: string, params: MessageParams): string {
  return template.replace(/\{(\w+)\}/g, (whole, name: string) =>
    Object.hasOwn(params, name) ? `${params[name]}` : whole,
  );
}

export class Messages {
  /** The languages on offer, English first. */
  readonly languages: readonly string[];

  constructor(private readonly overrides: MessageOverrides = {}) {
    this.languages = [...new Set(['en', 'zh', ...Object.keys(overrides)])];
  }

  text(given: Message, language: string): string {
    if (given instanceof OwnMessage) return given.text;
    const { code, params } = given;
    const [english, chinese] = catalogue[code];
    const fallback = language === 'zh' ? chinese : (this.overrides.en?.[code] ?? english);
    return fillIn(this.overrides[language]?.[code] ?? fallback, params);
  }
}
