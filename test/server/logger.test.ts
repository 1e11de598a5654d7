import { Writable } from 'node:stream';
import { expect, it } from 'vitest';
import { describeError, openLog } from '../../src/server/logger.js';

it('describes an error for the log without the values that it carries', () => {
  const cause = Object.assign(new Error('duplicate key'), { detail: 'Key (password)=(hunter2)', code: '23505' });
  const error = new Error('Invalid call:\n{ password: "hunter2" }\nUnknown argument `pasword`.', { cause });
  const text = JSON.stringify(describeError(Object.assign(error, { name: 'PrismaClientValidationError' })));
  expect(text).toMatch(/Unknown argument.*logger\.test\.ts.*duplicate key.*23505/);
  expect(text).not.toContain('hunter2');
});

it('keeps a bounded backlog, and still closes, when nothing reads the log', async () => {
  const unread = new Writable({ write: () => undefined });
  const log = openLog('info', unread);
  for (let line = 0; line < 2000; line += 1) log.logger.info({ padding: 'x'.repeat(10_000) }, 'request');
  await log.close();
  expect(unread.writableLength).toBeGreaterThan(1_000_000);
  expect(unread.writableLength).toBeLessThan(9_000_000);
});
