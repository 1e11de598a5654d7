// An API with many paths to its private rows and restricted values.
import {
  action,
  cursorPagination,
  define,
  field,
  isAuthenticatedOrReadOnly,
  issueToken,
  mixins,
  modelViewSet,
  plainSerializer,
  sql,
  tokenAuthentication,
} from 'diptych';
import type { Provider } from '../../src/models/metadata.js';
import { models } from '../fixtures/payroll/generated/models.js';
import { freshDatabase } from '../support/databases.js';
import { type OpenApi, openApi } from '../support/open-api.js';

export const { serializer, policy, createApi } = define(models, { user: 'User' });

interface Asker {
  readonly user: { readonly id: number; readonly is_staff: boolean } | null;
}

export const staff = ({ user }: Asker): boolean => user?.is_staff === true;
export const ownOrStaff = ({ user }: Asker): boolean | { owner_id: number } =>
  user !== null && (user.is_staff || { owner_id: user.id });
const publicOrOwn = ({ user }: Asker): true | { OR: object[] } =>
  user?.is_staff || { OR: [{ is_private: false }, ...(user ? [{ owner_id: user.id }] : [])] };

const teamSerializer = serializer('Team', {
  fields: {
    id: true,
    name: true,
    budget: { canRead: ownOrStaff, canWrite: ownOrStaff },
    size: field.count('members'),
    payroll: field.sum('members.salary'),
    roster: field.computed(field.text(), {
      needs: { members: { name: true, note: true, mentor: { name: true } } },
      get: ({ members }) => JSON.stringify(members),
    }),
    members: { onRequest: true },
  },
});

const personSerializer = serializer('Person', {
  fields: {
    id: true,
    name: true,
    salary: { canRead: ownOrStaff, canWrite: staff },
    note: { canRead: ownOrStaff },
    pin: { writeOnly: true },
    raised: field.sql(field.integer(), ({ salary }) => sql`${salary} + 1000000`),
    summary: field.computed(field.text(), {
      needs: { salary: true, note: true },
      batch: (people) => people.map((person) => JSON.stringify(person)),
    }),
    team: true,
    team_budget: field.from('team.budget'),
    mentor: { canRead: ownOrStaff },
    mentor_name: field.from('mentor.name'),
    mentee_count: field.count('mentees'),
    mentors_rich: field.exists('mentees', { where: { salary: { gte: 77_002 } } }),
    mentees: { onRequest: true },
    leads: { onRequest: true },
    tasks: { onRequest: true },
  },
});

const taskSerializer = serializer('Task', {
  fields: {
    id: true,
    name: true,
    lead: true,
    lead_note: field.from('lead.note'),
    lead_budget: field.from('lead.team.budget'),
    helpers: true,
  },
});

const writable = modelViewSet.extend({ mixins: [mixins.bulk], permissions: [isAuthenticatedOrReadOnly] });
const total = field.integer({ allowNull: true });

export const payrollApi = createApi({
  authenticators: [tokenAuthentication()],
  mcp: true,
  policies: [
    policy('Team', { scope: publicOrOwn }),
    policy('Person', { scope: publicOrOwn, softDelete: 'is_delete' }),
    policy('Task', { scope: publicOrOwn }),
  ],
});

payrollApi.register(
  'teams',
  writable(teamSerializer, {
    filters: { budget: ['gte'], size: ['gte'], payroll: ['gte'], members: ['exact', 'isnull'] },
    search: ['name', 'members.name', 'members.note'],
    ordering: ['name', 'budget', 'size', 'payroll'],
  }),
);

payrollApi.register(
  'people',
  writable(personSerializer, {
    pagination: cursorPagination(),
    filters: {
      salary: ['exact', 'in', 'gte', 'isnull'],
      note: ['exact', 'icontains'],
      raised: ['gte'],
      team: ['exact', 'isnull'],
      mentor: ['exact', 'isnull'],
      mentees: ['exact', 'isnull'],
      tasks: true,
    },
    search: ['name', 'note', 'mentor.name', 'team.name'],
    ordering: [
      'name',
      'salary',
      'note',
      'raised',
      'team',
      'team_budget',
      'mentor',
      'mentor_name',
      'mentee_count',
      'mentors_rich',
    ],
    actions: {
      stats: action({
        method: 'GET',
        output: plainSerializer('PersonStats', { fields: { count: total, most: total, sum: total } }),
        run: ({ aggregate }) => aggregate({ count: { count: true }, most: { max: 'salary' }, sum: { sum: 'salary' } }),
      }),
    },
  }),
);

payrollApi.register(
  'tasks',
  writable(taskSerializer, {
    filters: { lead: ['exact', 'isnull'], helpers: ['exact', 'isnull'], lead_note: ['icontains', 'isnull'] },
    search: ['name', 'lead.note', 'helpers.name'],
    ordering: ['name', 'lead', 'lead_note', 'lead_budget'],
  }),
);

export const STAFF = 1;
export const ANN = 2;
export const BOB = 3;

export interface Payroll extends OpenApi<Awaited<ReturnType<typeof payrollApi.open>>> {
  /** By user id. The anonymous caller is 0. */
  readonly tokens: readonly (string | undefined)[];
}

/** An API over these models, on a fresh database that holds only the three users. */
export async function openPayroll(provider: Provider, api = payrollApi): Promise<Payroll> {
  const database = await freshDatabase(provider, 'payroll');
  const opened = await openApi(api, database.url);
  const tokens: (string | undefined)[] = [undefined];
  for (const id of [STAFF, ANN, BOB]) {
    tokens.push(await issueToken(opened.db, await opened.db.user.create({ data: { id, is_staff: id === STAFF } })));
  }
  return { ...opened, tokens, close: () => opened.close().finally(database.drop) };
}
