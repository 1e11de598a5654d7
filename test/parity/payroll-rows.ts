// Draws what a caller may see apart from what is hidden from them. Odd ids are seen, and even ids are hidden or absent.
import fc, { type Arbitrary } from 'fast-check';
import { mostly, pick, several, upTo } from './draw.js';
import { ANN, BOB, type Payroll } from './payroll.js';
import { marked, open } from './payroll-catalogue.js';
import { addLinks, emptyTables } from './tables.js';

type Drawn<A> = A extends Arbitrary<infer T> ? T : never;

const odd = (count: number): number[] => Array.from({ length: count }, (_, index) => 2 * index + 1);
const even = (count: number): number[] => odd(count).map((id) => id + 1);
const oneOrNone = (ids: readonly number[]): Arbitrary<number | null> => mostly(pick(ids), fc.constant(null), 2);
const text = pick(open.texts);
const secretText = pick(marked.texts);
const secretNumber = pick(marked.numbers);
const common = { name: text, isOwn: fc.boolean(), isPrivate: fc.boolean() };

export const drawnSeen = fc.record({
  caller: pick([ANN, ANN, ANN, 0]),
  teams: several(fc.record({ ...common, budget: pick(open.numbers) }), 3),
  people: several(
    fc.record({
      ...common,
      salary: oneOrNone(open.numbers),
      note: text,
      team_id: oneOrNone(odd(3)),
      mentor_id: oneOrNone(odd(5)),
    }),
    5,
  ),
  tasks: several(fc.record({ ...common, lead_id: oneOrNone(odd(5)), helpers: fc.subarray(odd(5)) }), 4),
});

const mayExist = <T>(row: Arbitrary<T>, count: number): Arbitrary<(T | null)[]> =>
  several(mostly(row, fc.constant(null), 3), count);
const personSecrets = { salary: oneOrNone(marked.numbers), note: secretText, pin: secretText, mentor_id: upTo(9) };

export const drawnHidden = fc.record({
  teams: mayExist(fc.record({ name: secretText, budget: secretNumber }), 2),
  people: mayExist(fc.record({ ...personSecrets, name: secretText, team_id: upTo(5), is_delete: fc.boolean() }), 4),
  tasks: mayExist(fc.record({ name: secretText, lead_id: upTo(9), helpers: fc.subarray([...odd(5), ...even(4)]) }), 3),
  // What the seen rows hold where the caller may not read, and the hidden rows that they point at.
  ofTeams: several(secretNumber, 3),
  ofPeople: several(fc.record({ ...personSecrets, hiddenTeam: pick(even(2)), hiddenMentor: pick(even(4)) }), 5),
  ofTasks: several(fc.record({ lead_id: pick(even(4)), helpers: fc.subarray(even(4)) }), 4),
});

export type Seen = Drawn<typeof drawnSeen>;
export type Hidden = Drawn<typeof drawnHidden>;

function hiddenRows<T>(rows: readonly (T | null)[]): (T & { id: number; owner_id: number; is_private: boolean })[] {
  return rows.flatMap((row, index) => (row ? [{ ...row, id: 2 * index + 2, owner_id: BOB, is_private: true }] : []));
}

function combine({ caller, ...seen }: Seen, hidden: Hidden) {
  const base = (row: { name: string; isOwn: boolean; isPrivate: boolean }, index: number) => ({
    id: 2 * index + 1,
    name: row.name,
    owner_id: row.isOwn ? ANN : BOB,
    is_private: row.isOwn && caller === ANN && row.isPrivate,
  });
  const mayRead = ({ isOwn }: { isOwn: boolean }): boolean => isOwn && caller === ANN;
  const teams = seen.teams.map((team, index) => ({
    ...base(team, index),
    budget: mayRead(team) ? team.budget : hidden.ofTeams[index],
  }));
  const people = seen.people.map((person, index) => {
    const { hiddenTeam, hiddenMentor, ...secrets } = hidden.ofPeople[index] as Hidden['ofPeople'][number];
    const own = { salary: person.salary, note: person.note, mentor_id: person.mentor_id ?? hiddenMentor };
    const team_id = person.team_id ?? hiddenTeam;
    return { ...base(person, index), ...secrets, ...(mayRead(person) && own), team_id, is_delete: false };
  });
  const tasks = seen.tasks.map((task, index) => {
    const { lead_id, helpers } = hidden.ofTasks[index] as Hidden['ofTasks'][number];
    return { ...base(task, index), lead_id: task.lead_id ?? lead_id, helpers: [...task.helpers, ...helpers] };
  });
  const hiddenPeople = hiddenRows(hidden.people).map((person) => ({ ...person, is_private: !person.is_delete }));
  return {
    teams: [...teams, ...hiddenRows(hidden.teams)],
    people: [...people, ...hiddenPeople],
    tasks: [...tasks, ...hiddenRows(hidden.tasks)],
  };
}

export async function storeRows({ db: client, service }: Payroll, seen: Seen, hidden: Hidden): Promise<void> {
  const { provider } = service.runtime.database;
  const { teams, people, tasks } = combine(seen, hidden);
  const ifIn = (rows: readonly { id: number }[], wanted: number): number | null =>
    rows.some(({ id }) => id === wanted) ? wanted : null;
  const links = tasks.flatMap(({ id, helpers }) => helpers.filter((one) => ifIn(people, one)).map((one) => [one, id]));
  await client.$transaction(
    async (db) => {
      await emptyTables(db, provider, ['_helping', 'Task', 'Person', 'Team']);
      await db.team.createMany({ data: teams });
      // MySQL checks each row as it comes, and a mentor may come later.
      if (provider === 'mysql') await db.$executeRaw`set foreign_key_checks = 0`;
      await db.person.createMany({
        data: people.map((one) => ({
          ...one,
          team_id: ifIn(teams, one.team_id),
          mentor_id: ifIn(people, one.mentor_id),
        })),
      });
      if (provider === 'mysql') await db.$executeRaw`set foreign_key_checks = 1`;
      await db.task.createMany({
        data: tasks.map(({ helpers: _, ...task }) => ({ ...task, lead_id: ifIn(people, task.lead_id) })),
      });
      await addLinks(db, provider, '_helping', links);
    },
    { timeout: 60_000 },
  );
}
