import { copyFileSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { Application, askGraphql, getJson } from '../support/application.js';
import { chinookDatabase } from '../support/databases.js';
import { tarball } from '../support/package.js';
import { startProcess } from '../support/process.js';
import { hasPostgres, hasShared, sharedPath } from '../support/services.js';

const installed = new Application();

beforeAll(async () => {
  await installed.must('npm', ['init', '-y']);
  await installed.must('npm', ['install', '--no-audit', await tarball()]);
}, 300_000);

async function expectChinook(app: Application): Promise<void> {
  const server = await startProcess('npm', ['start'], app.folder, {});
  onTestFinished(async () => void (await server.stop()));
  expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  expect((await fetch(`${server.url}/healthz`)).status).toBe(200);
  expect(
    Object.keys(await getJson(server, '/api/'))
      .sort()
      .join(' '),
  ).toBe(
    'albums artists customers employees genres invoice_lines invoices media_types playlist_tracks playlists tracks',
  );
  expect(await getJson(server, '/api/tracks/')).toMatchObject({ count: 3503 });
  expect(await getJson(server, '/api/invoices/?invoice_date=2021-01-02T00:00:00Z')).toMatchObject({
    results: [{ invoice_id: 2, total: '3.96', customer: 4 }],
  });
  const query = `{
    invoices { totalCount }
    january: invoices(where: { invoice_date: { gte: "2021-01-01T00:00:00Z", lte: "2021-01-19T00:00:00Z" } }) { totalCount }
    employee(id: 2) { reports_to { last_name } reports { employee_id } }
  }`;
  expect(await askGraphql(server, query)).toEqual({
    data: {
      invoices: { totalCount: 412 },
      january: { totalCount: 6 },
      employee: { reports_to: { last_name: 'Adams' }, reports: [3, 4, 5].map((id) => ({ employee_id: id })) },
    },
  });
  expect(await app.run('npx', ['tsc'])).toEqual({ code: 0, output: '' });
}

describe.skipIf(!hasShared)('the package over Chinook', { timeout: 300_000 }, () => {
  it('serves the SQLite file, and leaves it as it was', async () => {
    const chinook = join(sharedPath, 'chinook', 'chinook.sqlite');
    copyFileSync(chinook, installed.path('music.db'));
    await installed.must('npx', ['diptych', 'init', '--database', 'file:music.db']);
    await expectChinook(installed);
    expect(readFileSync(installed.path('music.db')).equals(readFileSync(chinook))).toBe(true);
    expect(readdirSync(installed.folder).filter((name) => name.startsWith('music.db'))).toEqual(['music.db']);
  });

  it.skipIf(!hasPostgres)('serves PostgreSQL', async () => {
    const app = new Application();
    app.write('package.json', '{}');
    symlinkSync(installed.path('node_modules'), app.path('node_modules'), 'junction');
    await app.must('npx', ['diptych', 'init', '--no-install', '--database', (await chinookDatabase('postgresql')).url]);
    await expectChinook(app);
  });
});

it('installs no MCP SDK, and says how to get it when "mcp" is on', async () => {
  const loader = "import { createMcp } from './node_modules/diptych/dist/mcp/index.js';";
  const script = `${loader} await createMcp({}, { mcp: true }, []);`;
  const { output } = await installed.run(process.execPath, ['--input-type=module', '--eval', script]);
  expect(output).toContain(
    'StartupError: The option "mcp" needs the MCP SDK. Run: npm install @modelcontextprotocol/server@2',
  );
});

it('has none of the bookstore or the tests', () => {
  const files = readdirSync(installed.path('node_modules/diptych')).filter((name) => name !== 'node_modules');
  expect(files.sort()).toEqual(['LICENSE', 'README.md', 'dist', 'docs', 'package.json']);
});

it.each(['graphql', '@prisma/client', '@pothos/core'])('leaves the application with one copy of %s', (name) => {
  const paths = Object.keys(JSON.parse(installed.read('package-lock.json')).packages);
  expect(paths.filter((path) => path.endsWith(`node_modules/${name}`))).toEqual([`node_modules/${name}`]);
});
