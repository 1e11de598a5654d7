import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { defaultLimits } from '../../src/errors/limits.js';
import { resolveSettings, type ServerOptions, variableName } from '../../src/server/settings.js';

const fromEnvironment = (environment: Record<string, string>): object => resolveSettings({}, {}, environment);

describe('settings', () => {
  it('are safe by default, and an empty variable counts as unset', () => {
    expect(fromEnvironment({ PORT: '', REDIS_URL: ' ' })).toMatchObject({
      ...{ port: 4000, host: '127.0.0.1', throttle: true, corsOrigins: [], trustProxy: 0, metrics: false },
      ...{ redisUrl: undefined, limits: defaultLimits },
    });
  });

  it('come from open(), then the environment, then createApi', () => {
    const declared = { port: 1, host: 'declared', metrics: true, limits: { rows: 1, depth: 1 } };
    const settings = resolveSettings(declared, { port: 0 }, { PORT: '2', HOST: '::1', LIMIT_ROWS: '2' });
    expect(settings).toMatchObject({
      port: 0,
      host: '::1',
      metrics: true,
      limits: { rows: 2, depth: 1, aliases: 100 },
    });
  });

  it.each([
    [{ THROTTLE: 'OFF\r' }, { throttle: false }],
    [{ TRUST_PROXY: 'true' }, { trustProxy: 1 }],
    [{ TRUST_PROXY: '2' }, { trustProxy: 2 }],
    [{ MOUNT_PATH: '/shop/' }, { mountPath: '/shop' }],
    [
      { CORS_ORIGINS: 'https://A.example:443/, capacitor://localhost,' },
      { corsOrigins: ['https://a.example', 'capacitor://localhost'] },
    ],
  ])('read %j', (environment, expected) => {
    expect(fromEnvironment(environment)).toMatchObject(expected);
  });

  it.each([
    ['PORT', '65536'],
    ['PORT', '80a'],
    ['HOST', 'http://localhost'],
    ['THROTTLE', 'maybe'],
    ['CORS_ORIGINS', 'example.com'],
    ['CORS_ORIGINS', 'https://example.com/app'],
    ['LOG_LEVEL', 'loud'],
    ['MOUNT_PATH', 'shop'],
    ['LIMIT_BODY_BYTES', '0'],
    ['LIMIT_STATEMENT_MS', '1e3'],
  ])('refuse %s=%s', (name, value) => {
    expect(() => fromEnvironment({ [name]: value })).toThrow(new RegExp(`^${name} must be .*, not "${value}"`));
  });

  it.each(['DATABASE_URL', 'REDIS_URL'])('refuse a wrong %s without repeating it', (name) => {
    expect(() => fromEnvironment({ [name]: 'oracle://me:hunter2@db/x' })).toThrow(new RegExp(`^${name}(?!.*hunter2)`));
  });

  it('refuse a misspelt or wrong option', () => {
    const open = (given: object) => () => resolveSettings({}, given as ServerOptions, {});
    expect(open({ databaseURL: 'file:x' })).toThrow(/no option "databaseURL".*databaseUrl/);
    expect(open({ limits: { row: 1 } })).toThrow(/no option "row".*rows/);
    expect(open({ limits: { rows: 1.5 } })).toThrow('The option "limits.rows" must be a whole number');
  });

  it('are all in the manual', () => {
    const manual = ['settings', 'limits'].map((page) => readFileSync(`docs/${page}.md`, 'utf8')).join();
    const { limits, ...others } = resolveSettings({}, {}, {});
    const names = [...Object.keys(others), ...Object.keys(limits).map((name) => `limit_${name}`)].map(variableName);
    expect(names.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
  });
});
