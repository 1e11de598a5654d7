import { expect, it } from 'vitest';
import { readText } from '../../src/cli/environment.js';
import { Application } from '../support/application.js';

const windows = 'PORT=1\r\nADMIN_PASSWORD=密码\r\n';

it.each([
  ['UTF-8', Buffer.from(windows)],
  ['UTF-8 with a byte-order mark', Buffer.from(`\uFEFF${windows}`)],
  ['UTF-16, as PowerShell writes it', Buffer.from(`\uFEFF${windows}`, 'utf16le')],
  ['UTF-16 without a mark', Buffer.from(windows, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\uFEFF${windows}`, 'utf16le').swap16()],
])('reads a .env saved in %s', (_encoding, bytes) => {
  const app = new Application();
  app.write('.env', bytes);
  expect(readText(app.path('.env'))).toBe('PORT=1\nADMIN_PASSWORD=密码\n');
});
