import { isIPv6 } from 'node:net';
import { ApiError } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { Context } from './context.js';
import type { Throttle } from './contracts.js';
import { userValue } from './permissions.js';
import { parseRate } from './rate.js';

/** A throttle that fits any user and client. */
type BuiltInThrottle = Throttle<unknown, unknown>;

/** A 429, with `wait` seconds in `Retry-After`. */
export class Throttled extends ApiError {
  constructor(wait: number) {
    const seconds = Math.max(1, Math.ceil(wait));
    super(429, 'throttled', message('throttled', { seconds }), { 'Retry-After': String(seconds) });
  }
}

const MAX_ADDRESS_LENGTH = 64;

/** What stands for one client. An IPv6 host chooses freely among the addresses of its /64, so they count as one. */
export function addressKey(ip: string): string {
  // Some proxies forward the client's port too, which changes with each connection.
  const address = ip.replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2').replace(/^::ffff:(?=[\d.]+$)/i, '');
  if (!isIPv6(address)) return address.slice(0, MAX_ADDRESS_LENGTH);
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => Number.parseInt(group, 16).toString(16))
    .join(':');
}

function callerKey({ user, request }: Context<unknown, unknown>): string {
  const id = userValue(user, 'id');
  return id === undefined ? `address:${addressKey(request.ip)}` : `user:${id}`;
}

function counting(name: string, rate: string, applies: (user: unknown) => boolean): BuiltInThrottle {
  const { limit, seconds } = parseRate(rate);
  return {
    wait: (context, counters) =>
      applies(context.user) ? counters.take(`${name}:${limit}:${callerKey(context)}`, limit, seconds) : null,
  };
}

/** Limits each address while it is not logged in, to a rate such as `'100/min'`. */
export function anonThrottle(rate: string): BuiltInThrottle {
  return counting('anon', rate, (user) => user === null);
}

/**
 * Limits each user, and each address that is not logged in. A rate is a number for each `s`, `min`, `hour` or `day`, or
 * for several: `'100/15min'`.
 *
 * @example
 * ```ts
 * createApi({ throttles: [anonThrottle('100/min'), userThrottle('1000/min')] });
 * ```
 */
export function userThrottle(rate: string): BuiltInThrottle {
  return counting('user', rate, () => true);
}

/**
 * As `userThrottle`, with a count of its own that the actions of one scope share.
 *
 * @example
 * ```ts
 * modelViewSet(commentSerializer, { actions: { create: { throttles: [scopedThrottle('posting', '20/hour')] } } });
 * ```
 */
export function scopedThrottle(scope: string, rate: string): BuiltInThrottle {
  return counting(`scope:${scope}`, rate, () => true);
}
