// A small application, and what each of its writes does when it runs alone.
import { setTimeout as delay } from 'node:timers/promises';
import { action, field, mixins, modelViewSet, plainSerializer, ValidationError } from 'diptych';
import fc from 'fast-check';
import { pick, upTo } from '../../parity/draw.js';
import type { Client } from '../../support/client.js';
import { policy, serializer, workshop } from '../../support/workshop.js';

/** No team may have more people. Only a hook knows this, by counting them through `context.db`. */
const TEAM_SIZE = 2;

export function staffApi() {
  const fields = { id: true, name: true, team: true, salary: true, skills: true };
  const unique = [{ fields: ['name'] }];
  const people = serializer('Person', { fields, unique });
  const hires = serializer('Person', {
    name: 'Hire',
    fields,
    unique,
    async validate({ team_id }, { db }) {
      if ((await db.person.count({ where: { team_id } })) >= TEAM_SIZE) throw new ValidationError('The team is full.');
      await delay(1);
    },
  });
  const raise = action({
    detail: true,
    input: plainSerializer('Raise', { fields: { by: field.integer() } }),
    run: ({ row, input, save }) => save({ salary: String(Number(row.salary) + input.by) }),
  });
  return workshop(
    {
      teams: modelViewSet(serializer('Team', { fields: ['id', 'slug'] })),
      skills: modelViewSet(serializer('Skill', { fields: ['id', 'name'] })),
      people: modelViewSet(people, { mixins: [mixins.bulk], actions: { raise } }),
      hires: modelViewSet(hires, { singular: 'Hire' }),
    },
    { policies: [policy('Team', { softDelete: 'deleted_at', onDelete: { people: 'protect' } })] },
  );
}

interface Person {
  /** Null for a new one, whose id no order decides. */
  id: number | null;
  name: string;
  team: number | null;
  salary: number;
  skills: number[];
}

export interface State {
  teams: number[];
  skills: number[];
  people: Person[];
}

export const initialState = (): State => ({
  teams: [1, 2],
  skills: [1, 2],
  people: [1, 2].map((id) => ({ id, name: `old ${id}`, team: null, salary: 0, skills: [] })),
});

export const RESET = `delete from "_PersonToSkill"; delete from "Person"; delete from "Skill"; delete from "Team";
  insert into "Team" (id, slug) values (1, 'a'), (2, 'b'); insert into "Skill" (id, name) values (1, 'a'), (2, 'b');
  insert into "Person" (id, name, salary) values (1, 'old 1', 0), (2, 'old 2', 0);`;

const ascending = (numbers: number[]): number[] => numbers.toSorted((left, right) => left - right);

const personOf = ({ id, name, team, salary, skills }): Person => ({
  id: id <= 2 ? id : null,
  name,
  team,
  salary: Number(salary),
  skills: ascending(skills),
});

export async function readState(db): Promise<State> {
  const ids = (rows): number[] => ascending(rows.map(({ id }) => id));
  const people = await db.person.findMany({ include: { skills: true } });
  return {
    teams: ids(await db.team.findMany({ where: { deleted_at: null } })),
    skills: ids(await db.skill.findMany()),
    people: people.map((row) => personOf({ ...row, team: row.team_id, skills: ids(row.skills) })),
  };
}

export const stateText = ({ people, ...rest }: State): string =>
  JSON.stringify([rest, people.map((person) => JSON.stringify(person)).sort()]);

/** The status of a refusal, or the people in the response. */
type Outcome = number | Person[];

export interface Operation {
  readonly request: readonly [method: string, path: string, json?: unknown];
  /** Changes the state as the write would alone. A refusal's changes are dropped. */
  apply(state: State): Outcome;
}

export async function send(client: Client, { request: [method, path, json] }: Operation): Promise<Outcome> {
  const { status, body = [] } = await client.rest(method, `/api/${path}`, { json });
  return status < 300 ? [body].flat().map(personOf) : status;
}

function store(state: State, person: Person, values: Partial<Person>): Outcome {
  Object.assign(person, values);
  if (!state.people.includes(person)) state.people.push(person);
  const isValid =
    (person.team === null || state.teams.includes(person.team)) &&
    person.skills.every((skill) => state.skills.includes(skill)) &&
    state.people.every((other) => other === person || other.name !== person.name);
  return isValid ? [structuredClone(person)] : 400;
}

const newPerson = (): Person => ({ id: null, name: '', team: null, salary: 0, skills: [] });
const find = ({ people }: State, id: number): Person => people.find((person) => person.id === id) as Person;
const staffOf = ({ people }: State, team: number): number => people.filter((person) => person.team === team).length;

const id = upTo(2);
const name = pick(['a', 'b', 'c', 'd']);
const skills = fc.subarray([1, 2]);

/** By the rule that they race for. */
export const operations = {
  uniqueNames: fc.oneof(
    name.map((name) => ({
      request: ['POST', 'people/', { name, salary: 0 }],
      apply: (state) => store(state, newPerson(), { name }),
    })),
    fc.tuple(id, name).map(([id, name]) => ({
      request: ['PATCH', `people/${id}/`, { name }],
      apply: (state) => store(state, find(state, id), { name }),
    })),
    fc.uniqueArray(name, { minLength: 2, maxLength: 2 }).map((names) => ({
      request: ['POST', 'people/bulk/', names.map((name) => ({ name, salary: 0 }))],
      apply(state) {
        const outcomes = names.map((name) => store(state, newPerson(), { name }));
        return outcomes.includes(400) ? 400 : outcomes.flat();
      },
    })),
  ),
  salaries: fc.tuple(id, upTo(9)).map(([id, by]) => ({
    request: ['POST', `people/${id}/raise/`, { by }],
    apply: (state) => store(state, find(state, id), { salary: find(state, id).salary + by }),
  })),
  teamSizes: fc.tuple(id, upTo(99)).map(([team, number]) => ({
    request: ['POST', 'hires/', { name: `hire ${number}`, salary: 0, team }],
    apply: (state) =>
      staffOf(state, team) >= TEAM_SIZE ? 400 : store(state, newPerson(), { name: `hire ${number}`, team }),
  })),
  links: fc.oneof(
    fc.tuple(id, fc.option(id), skills).map(([id, team, skills]) => ({
      request: ['PATCH', `people/${id}/`, { team, skills }],
      apply: (state) => store(state, find(state, id), { team, skills }),
    })),
    id.map((team) => ({
      request: ['DELETE', `teams/${team}/`],
      apply(state) {
        if (!state.teams.includes(team)) return 404;
        state.teams = state.teams.filter((other) => other !== team);
        return staffOf(state, team) > 0 ? 409 : [];
      },
    })),
    id.map((skill) => ({
      request: ['DELETE', `skills/${skill}/`],
      apply(state) {
        if (!state.skills.includes(skill)) return 404;
        for (const holder of [state, ...state.people]) holder.skills = holder.skills.filter((other) => other !== skill);
        return [];
      },
    })),
  ),
} as Record<string, fc.Arbitrary<Operation>>;
