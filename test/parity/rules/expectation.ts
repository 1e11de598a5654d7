// Whether a write is allowed, as docs/access-model.md says. It knows nothing of src/.
import {
  type Case,
  holds,
  isLive,
  type ModelName,
  matches,
  type Relation,
  type Row,
  relatedRows,
  relations,
  ruledFields,
  type Tables,
  type Where,
} from './board.js';
import { type Change, Effects } from './effects.js';

export interface Expectation {
  /** Any of these is right. A success is 200. */
  readonly statuses: number[];
  /** Each rule that fails, on which kind of row and at which time. */
  readonly reasons: string[];
  /** The rules that have a say, whether or not they are drawn. */
  readonly asked: string[];
  readonly tables: Tables;
  /** What `onChange` is told, if the write is allowed. */
  readonly told: string[];
}

export const describeChange = (model: string, action: string, before?: Row, after?: Row): string =>
  `${model} ${action} ${[before, after].map((row) => row && [row.id, row.level, row.owner_id, row.team_id]).join(' → ')}`;

const fieldRules = ({ model, written }: Change): string[] => ruledFields[model].filter((one) => written.includes(one));

/** At the far end of a many-to-many, a field's rule stands for those of an update. */
const isUpdate = (change: Change): boolean =>
  change.action === 'update' && !(change.role === 'farEnd' && fieldRules(change).length > 0);

function rulesBefore(change: Change): string[] {
  if (!change.before) return [];
  const deletes = change.action !== 'update' || change.written.includes('deleted');
  return [...(isUpdate(change) ? ['canUpdate'] : []), ...(deletes ? ['canDelete'] : []), ...fieldRules(change)];
}

function rulesAfter(change: Change): string[] {
  if (change.action === 'delete') return [];
  const mayLeaveSight = ['unlinked', 'farEnd'].includes(change.role) || !isLive(change.after);
  return [
    ...(change.before ? [] : ['canCreate', ...fieldRules(change)]),
    ...(isUpdate(change) ? ['afterUpdate'] : []),
    ...(mayLeaveSight ? [] : ['scope']),
  ];
}

/** The row as it will be, against the others as they were. What belongs to it, or to a new row, has to wait. */
function predictEarly(before: Tables, after: Tables, model: ModelName, row: Row, where: Where) {
  let waits = false;
  const passes = matches(row, where, (name, wanted) => {
    const { kind, to } = relations[model][name] as Relation;
    const [target] = relatedRows(after, model, row, name);
    if (kind !== 'one' || (target && !before[to].some(({ id }) => id === target.id))) {
      waits = true;
      return true;
    }
    return target !== undefined && isLive(target) && holds(before, to, target, wanted);
  });
  return { passes, waits };
}

export function predict(drawn: Case): Expectation {
  const { tables, rules, write } = drawn;
  const { after, changes, lacksRow, isInvalid } = new Effects(drawn);
  const [asked, reasons, told]: [string[], string[], string[]] = [[], [], []];
  for (const change of changes) {
    const { model, action, role } = change;
    const ask = (rule: string, time: string, test: (where: Where) => boolean): void => {
      asked.push(`${model}.${rule}`);
      if (!test(rules[`${model}.${rule}`] ?? true)) reasons.push(`${model}.${rule} ${time} ${role} ${action}`);
    };
    for (const rule of rulesBefore(change))
      ask(rule, 'before', (where) => holds(tables, model, change.before as Row, where));
    for (const rule of rulesAfter(change)) {
      const early = (where: Where) => predictEarly(tables, after, model, change.after, where);
      // A new row does not count against itself either, in a rule such as "there is none yet".
      const isSettled = (where: Where): boolean => !change.before && rule !== 'scope' && !early(where).waits;
      const late = (where: Where): boolean => holds(after, model, change.after, where);
      ask(rule, 'after', (where) => late(where) || (isSettled(where) && early(where).passes));
      ask(rule, 'vouching', (where) => early(where).passes || !late(where));
    }
    if (action === 'update' && change.written.length === 0) continue;
    ask('onChange', 'after', Boolean);
    told.push(describeChange(model, action, change.before, action === 'delete' ? undefined : change.after));
  }
  const isForbidden = reasons.some((reason) => !reason.includes('onChange'));
  const statuses = (): number[] => {
    if (lacksRow && !write.bulk) return [404];
    // Of a write that names a missing row, not every rule can be tested.
    if (lacksRow || isInvalid) return Object.keys(rules).length > 0 ? [400, 403] : [400];
    return [isForbidden ? 403 : reasons.length > 0 ? 409 : 200];
  };
  const missing = lacksRow || isInvalid ? ['missing'] : undefined;
  const all = missing ?? [...new Set(reasons)];
  return { statuses: statuses(), reasons: all, asked, tables: all.length > 0 ? tables : after, told: told.sort() };
}
