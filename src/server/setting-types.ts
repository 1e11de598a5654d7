import { locate } from '../models/migrations/database-url.js';

/** One kind of setting. `read` takes a value from code or a text from the environment, and refuses with undefined. */
export interface SettingType<T> {
  readonly expected: string;
  /** Whether a wrong value must not be repeated, as it may hold a password. */
  readonly secret?: boolean;
  read(value: unknown): T | undefined;
}

/** The longest delay that a timer takes, and the largest `statement_timeout`. */
const LARGEST = 2 ** 31 - 1;

export function wholeNumber(min: number, max = LARGEST): SettingType<number> {
  return {
    expected: `a whole number from ${min} to ${max}`,
    read(value: unknown): number | undefined {
      const number = typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
      return typeof number === 'number' && Number.isInteger(number) && number >= min && number <= max
        ? number
        : undefined;
    },
  };
}

export function text(expected: string, accepts: (value: string) => boolean): SettingType<string> {
  return { expected, read: (value) => (typeof value === 'string' && accepts(value) ? value : undefined) };
}

export function oneOf<T extends string>(...choices: T[]): SettingType<T> {
  return {
    expected: `one of ${choices.join(', ')}`,
    read: (value) => choices.find((choice) => choice === String(value).toLowerCase()),
  };
}

export const onOff: SettingType<boolean> = {
  expected: '"on" or "off"',
  read(value: unknown): boolean | undefined {
    if (/^(on|true|yes|1)$/i.test(String(value))) return true;
    return /^(off|false|no|0)$/i.test(String(value)) ? false : undefined;
  },
};

export const proxyCount: SettingType<number> = {
  expected: '"on", "off" or the number of proxies in front of the server',
  read(value: unknown): number | undefined {
    const enabled = onOff.read(value);
    return enabled === undefined ? wholeNumber(0, 100).read(value) : Number(enabled);
  },
};

function originOf(item: string): string | undefined {
  if (item === '*') return item;
  if (!/^[a-z][a-z\d+.-]*:\/\/[^/*?#@\s]+\/?$/i.test(item) || !URL.canParse(item)) return undefined;
  const { protocol, host } = new URL(item);
  return `${protocol}//${host}`;
}

export const origins: SettingType<readonly string[]> = {
  expected: '"*", or origins such as https://example.com with commas between them',
  read(value: unknown): string[] | undefined {
    const items: unknown[] = Array.isArray(value) ? value : String(value).split(',');
    const parsed = items.flatMap((item) => String(item).trim() || []).map(originOf);
    return parsed.every((origin) => origin !== undefined) ? parsed : undefined;
  },
};

export const mountPath: SettingType<string> = {
  expected: 'a path such as /shop',
  read: (value) =>
    typeof value === 'string' && /^(\/[\w.~-]+)*\/?$/.test(value) ? value.replace(/\/$/, '') : undefined,
};

function isDatabaseUrl(url: string): boolean {
  try {
    return Boolean(locate(url));
  } catch {
    return false;
  }
}

export const databaseUrl: SettingType<string> = {
  ...text('like file:data/app.db or postgresql://user:password@host:5432/name, with percent escapes', isDatabaseUrl),
  secret: true,
};

export const mediaSecret: SettingType<string> = {
  ...text('32 or more random characters', (secret) => secret.length >= 32),
  secret: true,
};

export const redisUrl: SettingType<string> = {
  ...text('like redis://host:6379 or rediss://host:6379', (url) => /^rediss?:\/\//.test(url) && URL.canParse(url)),
  secret: true,
};
