import api from '../../schema/index.js';
import { hashPassword, issueToken } from '../../src/access/index.js';
import type { Provider } from '../../src/models/metadata.js';
import type { ServerOptions } from '../../src/server/settings.js';
import { freshDatabase } from './databases.js';
import { type OpenApi, openApi } from './open-api.js';

export type { ClientResponse, GraphqlResponse, RestRequest } from './client.js';
export { type OpenApi, openApi };

export const adminPassword = 'correct horse battery';

type BookstoreService = Awaited<ReturnType<typeof api.open>>;

export interface Bookstore extends OpenApi<BookstoreService> {
  readonly adminToken: string;
  /** Makes a user who logs in with `adminPassword` or the token. */
  addUser(username: string, isStaff?: boolean): Promise<{ id: number; token: string }>;
}

let passwordHash: Promise<string> | undefined;

/** The bookstore in this process, on a fresh database that holds only `admin` unless `sampleData` is set. */
export async function openBookstore(
  provider: Provider,
  { sampleData, ...settings }: ServerOptions & { readonly sampleData?: boolean } = {},
): Promise<Bookstore> {
  const database = await freshDatabase(provider);
  const opened = await openApi(api, database.url, settings);
  const { db } = opened;
  async function addUser(username: string, isStaff = false): Promise<{ id: number; token: string }> {
    passwordHash ??= hashPassword(adminPassword);
    const user = await db.user.create({ data: { username, password: await passwordHash, is_staff: isStaff } });
    return { id: user.id, token: await issueToken(db, user) };
  }
  const admin = await addUser('admin', true);
  if (sampleData) await (await import('../../prisma/sample-data/load.js')).loadSampleData(opened.service);
  return { ...opened, adminToken: admin.token, addUser, close: () => opened.close().finally(database.drop) };
}
