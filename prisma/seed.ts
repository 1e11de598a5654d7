import { randomBytes } from 'node:crypto';
import { hashPassword, issueToken, type Service, StartupError } from 'diptych';
import type { Shape } from './generated/models.js';
import { loadSampleData } from './sample-data/load.js';

function wantsSampleData(): boolean {
  const setting = process.env.SAMPLE_DATA?.trim().toLowerCase() || 'on';
  if (setting === 'on' || setting === 'off') return setting === 'on';
  throw new StartupError(`SAMPLE_DATA is "${process.env.SAMPLE_DATA}". Set it to "on" or "off".`);
}

/** Runs at every start. A database without users gets `admin`, and an empty one the sample books as well. */
export default async function seed({ db: client }: Pick<Service<Shape>, 'db'>): Promise<void> {
  const sampleData = wantsSampleData();
  if (await client.user.findFirst()) return;

  const chosen = process.env.ADMIN_PASSWORD;
  const password = chosen || randomBytes(12).toString('base64url');
  const data = { username: 'admin', password: await hashPassword(password), is_staff: true };
  const token = await client.$transaction(
    async (db) => {
      const admin = await db.user.create({ data });
      const empty = !(await db.publisher.findFirst()) && !(await db.author.findFirst());
      if (sampleData && empty) await loadSampleData({ db });
      return chosen ? undefined : issueToken(db, admin);
    },
    { timeout: 60_000 },
  );
  if (token)
    console.log(`Made the staff user "admin". This is shown once.\n  password  ${password}\n  token     ${token}`);
}
