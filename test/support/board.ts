import { allowAny, define } from 'diptych';
import { onTestFinished } from 'vitest';
import { models } from '../fixtures/board/generated/models.js';
import { freshDatabase, rewindIds, runSql } from './databases.js';
import { openApi } from './open-api.js';
import { providers } from './services.js';
import { actionsOf } from './surfaces.js';

export const { serializer, policy, createApi } = define(models, { user: 'User' });

/** The users. The first two are in team 1, and the third leads team 2. */
export const [LEAD, GUEST, STRANGER] = [1, 2, 3];

/** The teams that the caller is in, and those that the caller leads. */
export const joined = ({ user }) => user !== null && { members: { some: { owner_id: user.id } } };
export const led = ({ user }) => user !== null && { members: { some: { owner_id: user.id, level: 2 } } };
/** Makes a rule about a team one about its rows. */
export const inTeam = (rule) => (context) => rule(context) && { team: rule(context) };

export const surfacesAndProviders = providers.flatMap((provider) =>
  ['REST', 'GraphQL'].map((surface) => ({ provider, surface })),
);

/** `Authorization: Token 3` is user 3. */
export const byId = {
  authenticate: ({ headers }) =>
    headers.authorization ? { user: { id: Number(headers.authorization.split(' ')[1]) } } : null,
};

export function boardApi(viewSets, options = {}) {
  const api = createApi({ authenticators: [byId], permissions: [allowAny], ...options });
  for (const [name, viewSet] of Object.entries(viewSets)) api.register(name, viewSet);
  return api;
}

const tables = ['Card', 'Lane', 'Mark', 'Tag', 'Issue', 'Member', 'Team', 'User'];
const databases = new Map();

/** A file's tests take turns on one database, as making one takes longer than a test. */
async function emptyBoard(provider) {
  if (!databases.has(provider)) databases.set(provider, await freshDatabase(provider, 'board'));
  const { url } = databases.get(provider);
  const rewind = rewindIds[provider];
  await runSql(url, tables.map((table) => `delete from "${table}"; ${rewind(table)};`).join(''));
  return url;
}

/** Serves the viewsets until the test ends. Each team has one issue, and there are two tags. */
export async function openBoard({ provider, surface }, viewSets, options = {}) {
  const app = await openApi(boardApi(viewSets, options), await emptyBoard(provider));
  onTestFinished(app.close);
  const { db } = app;
  await db.user.createMany({ data: ['lead', 'guest', 'stranger'].map((name) => ({ name })) });
  await db.team.createMany({ data: [{ slug: 'red', budget: 500 }, { slug: 'blue' }] });
  await db.member.createMany({
    data: [
      { team_id: 1, owner_id: LEAD, level: 2, rate: 150 },
      { team_id: 1, owner_id: GUEST, level: 0, rate: 80 },
      { team_id: 2, owner_id: STRANGER, level: 2 },
    ],
  });
  await db.issue.createMany({ data: [{ team_id: 1 }, { team_id: 2 }] });
  await db.tag.createMany({ data: [{ level: 0 }, { level: 1 }] });
  return { ...app, ...actionsOf(app, surface) };
}
