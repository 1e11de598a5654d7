import { createHash, createHmac, randomBytes } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { ValidationError } from '../errors/client.js';
import { checkOptions } from '../errors/options.js';
import { StartupError } from '../errors/startup.js';
import { columnType, createType } from '../fields/index.js';
import type { Column, Model } from '../models/metadata.js';
import { own, type Row } from '../models/values.js';
import { type ActiveUserOption, isActive, isDeactivated } from './authenticate.js';
import type { AuthenticationContext, Counters } from './contracts.js';
import { importedVerifier } from './imported-hashes.js';
import { hashPassword, verifyPassword } from './passwords.js';
import { parseRate, type Rate } from './rate.js';
import { addressKey, Throttled } from './throttles.js';

/** How many wrong passwords are let through. The login and Basic authentication share these counts. */
export interface FailureRates {
  /** For one username from one address. `10/min` unless stated. */
  readonly pair?: string;
  /** From one address. `30/min` unless stated. */
  readonly address?: string;
  /** For one username from anywhere. `60/min` unless stated, so that one stranger cannot lock a user out. */
  readonly username?: string;
}

export interface PasswordOptions extends ActiveUserOption {
  /** The user model's unique column that a login names. `username` unless stated. */
  readonly usernameColumn?: string;
  /** The column that holds what `hashPassword` gave. `password` unless stated. */
  readonly passwordColumn?: string;
  readonly failures?: FailureRates;
  /** False leaves a hash from Django or bcrypt as it is, for a table that another application still logs in with. */
  readonly upgradeHashes?: boolean;
}

export const passwordOptionKeys: readonly (keyof PasswordOptions)[] = [
  'usernameColumn',
  'passwordColumn',
  'failures',
  'upgradeHashes',
  'isActive',
];

export interface LoginAttempt {
  readonly username: string;
  readonly password: string;
  readonly ip: string;
}

interface FailureCounter extends Rate {
  readonly key: string;
}

const REMEMBERED_PASSWORDS = 1000;
const REMEMBERED_MS = 300_000;
/** An upgrade may be queued behind the very transaction that asks for this login, so the login waits no longer. */
const UPGRADE_WAIT_MS = 1000;

interface UserTable {
  updateMany(query: { where: Row; data: Row }): Promise<unknown>;
}

/** The name as its column holds it. Undefined for one that no row could have. */
async function storedName(column: Column, username: string): Promise<unknown> {
  const { kind, rules } = columnType(column);
  if (column.type === 'String' && kind !== 'uuid') return username.includes('\0') ? undefined : username;
  try {
    return await createType(kind, rules).parse(username, { form: false });
  } catch (error) {
    if (error instanceof ValidationError) return undefined;
    throw error;
  }
}

async function refund(counters: Counters, counts: readonly FailureCounter[]): Promise<void> {
  await Promise.all(counts.map(({ key, limit, seconds }) => counters.refund(key, limit, seconds)));
}

/** Counts an attempt as a failure before it is checked, so that racing guesses cannot all slip under a limit. */
async function counted(
  counters: Counters,
  counts: readonly FailureCounter[],
  verify: () => Promise<boolean>,
): Promise<boolean> {
  for (const [index, { key, limit, seconds }] of counts.entries()) {
    const wait = await counters.take(key, limit, seconds);
    if (wait === null) continue;
    await refund(counters, counts.slice(0, index + 1));
    throw new Throttled(wait);
  }
  const right = await verify();
  if (right) await refund(counters, counts);
  return right;
}

/** Finds the user of a username and a password, and throttles wrong ones. */
export class PasswordCheck {
  private readonly rates: Readonly<Record<keyof FailureRates, Rate>>;
  private readonly columns: { readonly usernameColumn: string; readonly passwordColumn: string };
  private readonly secret = randomBytes(32);
  /** A Basic client sends many requests at once. They share one attempt, or they would use up the limit. */
  private readonly running = new Map<string, Promise<boolean>>();
  /** It also sends its password every time. The stored hash is part of the key, so a change takes effect at once. */
  private readonly proven = new LRUCache<string, true>({ max: REMEMBERED_PASSWORDS, ttl: REMEMBERED_MS });

  constructor(private readonly options: PasswordOptions) {
    checkOptions('The option "failures"', options.failures ?? {}, ['pair', 'address', 'username']);
    const { pair = '10/min', address = '30/min', username = '60/min' } = options.failures ?? {};
    const { usernameColumn = 'username', passwordColumn = 'password' } = options;
    this.columns = { usernameColumn, passwordColumn };
    this.rates = { pair: parseRate(pair), address: parseRate(address), username: parseRate(username) };
  }

  /** Throws a `StartupError` unless there is a user model with the two columns. */
  userModel(model: Model | undefined): Model {
    if (!model) throw new StartupError("Passwords need a user model. Name it in define(models, { user: 'User' }).");
    for (const [option, column] of Object.entries(this.columns)) {
      if (own(model.columns, column)) continue;
      throw new StartupError(
        `Passwords need the column "${column}" in ${model.name}. Name yours in the option "${option}".`,
      );
    }
    return model;
  }

  /** Null for a wrong password, an unknown user and an inactive one alike. Throws `Throttled`. */
  async userOf(attempt: LoginAttempt, context: AuthenticationContext): Promise<Row | null> {
    const { usernameColumn, passwordColumn } = this.columns;
    const userModel = this.userModel(context.userModel);
    const name = await storedName(userModel.columns[usernameColumn] as Column, attempt.username);
    const user = name === undefined ? null : await context.find(userModel.name, { [usernameColumn]: name });
    // All the ways to write one number name one account, and share its counts.
    const spelt = { ...attempt, username: String(name ?? attempt.username) };
    const mayLogIn = user && isActive(user, this.options) && !isDeactivated(user, context);
    const hash = mayLogIn ? String(user[passwordColumn]) : null;
    const isOutdated = this.options.upgradeHashes !== false && importedVerifier(hash ?? '') !== undefined;
    const replaceHash = async (): Promise<boolean> =>
      isOutdated && this.upgrade(user as Row, attempt.password, context);
    return (await this.shared(spelt, hash, context.counters, replaceHash)) ? user : null;
  }

  /** Replaces an imported hash by ours, and returns whether the old one is gone. The login holds either way. */
  private async upgrade(user: Row, password: string, context: AuthenticationContext): Promise<boolean> {
    const { usernameColumn, passwordColumn } = this.columns;
    const { name } = this.userModel(context.userModel);
    const table: UserTable = Reflect.get(context.db, name.charAt(0).toLowerCase() + name.slice(1));
    // The old hash is part of the condition, so that a password which was changed meanwhile stays.
    const where = { [usernameColumn]: user[usernameColumn], [passwordColumn]: user[passwordColumn] };
    const stored = table.updateMany({ where, data: { [passwordColumn]: await hashPassword(password) } }).then(
      () => true,
      (error: { code?: string }) => {
        // Only the code is logged, as Prisma's message may quote the hashes.
        context.warn?.({ code: error.code }, 'A password hash could not be upgraded');
        return false;
      },
    );
    return Promise.race([stored, delay(UPGRADE_WAIT_MS, false, { ref: false })]);
  }

  private shared(
    attempt: LoginAttempt,
    hash: string | null,
    counters: Counters | null,
    replaceHash: () => Promise<boolean>,
  ): Promise<boolean> {
    const { username, password, ip } = attempt;
    const key = createHmac('sha256', this.secret)
      .update(JSON.stringify([ip, username, password, hash]))
      .digest('base64');
    let result = this.running.get(key);
    if (!result) {
      const verify = (): Promise<boolean> => this.verify(key, password, hash, replaceHash);
      result = (counters ? counted(counters, this.counts(attempt), verify) : verify()).finally(() =>
        this.running.delete(key),
      );
      this.running.set(key, result);
    }
    return result;
  }

  private async verify(
    key: string,
    password: string,
    hash: string | null,
    replaceHash: () => Promise<boolean>,
  ): Promise<boolean> {
    if (this.proven.has(key)) return true;
    if (!(await verifyPassword(password, hash))) return false;
    if (!(await replaceHash())) this.proven.set(key, true);
    return true;
  }

  private counts({ username, ip }: LoginAttempt): FailureCounter[] {
    // Hashed, because people type passwords into the wrong box. In lower case, for columns that ignore case.
    const name = createHash('sha256').update(username.toLowerCase()).digest('base64url');
    const address = addressKey(ip);
    return [
      { ...this.rates.pair, key: `password:pair:${address}:${name}` },
      { ...this.rates.address, key: `password:address:${address}` },
      { ...this.rates.username, key: `password:username:${name}` },
    ];
  }
}
