import { StartupError } from '../errors/startup.js';

export interface Rate {
  readonly limit: number;
  readonly seconds: number;
}

const PERIODS: readonly (readonly [RegExp, number])[] = [
  [/^s(ec(ond)?s?)?$/, 1],
  [/^m(in(ute)?s?)?$/, 60],
  [/^h((ou)?rs?)?$/, 3600],
  [/^d(ays?)?$/, 86_400],
];

/** Reads `10/min`, or `100/15min`. */
export function parseRate(rate: string): Rate {
  const [, limit, count = '1', unit = ''] = /^(\d{1,9})\s*\/\s*([1-9]\d{0,4})?\s*([a-z]+)$/.exec(rate) ?? [];
  const period = PERIODS.find(([name]) => name.test(unit))?.[1];
  if (period === undefined) {
    throw new StartupError(
      `"${rate}" is not a rate. Write one such as '10/s', '10/min', '100/15min', '1000/hour' or '5000/day'.`,
    );
  }
  return { limit: Number(limit), seconds: Number(count) * period };
}
