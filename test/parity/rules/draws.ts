// Draws tables, callers, writes and rules.
import { Random } from '../../soak/random.js';
import {
  type Case,
  conditionsFor,
  isLive,
  type ModelName,
  modelNames,
  type Row,
  type Rules,
  relatedRows,
  rowRules,
  ruledFields,
  type Tables,
  type Write,
} from './board.js';
import { type Expectation, predict } from './expectation.js';

const USERS = [1, 2, 3];

/** A write depends on its tables, and its rules on the write, so it is drawn step by step. */
export class Draws extends Random {
  private tables!: Tables;
  private user = 1;
  private hooks = false;

  chance(probability: number): boolean {
    return this.below(100) < probability * 100;
  }

  private values = (): Row => ({ level: this.pick([0, 1, 2]), owner_id: this.pick([this.user, ...USERS]) });
  private edit = (): Row => this.pick([this.values(), { level: this.pick([0, 1, 2]) }, { owner_id: this.user }]);
  private row = (model: ModelName): Row => this.pick(this.tables[model].filter(isLive));
  private id = (model: ModelName): number => this.row(model).id;

  private drawTables(): Tables {
    const rows = (count: number, more: (id: number) => Row = () => ({})): Row[] =>
      Array.from({ length: count }, (_, index) => ({ id: index + 1, ...this.values(), ...more(index + 1) }));
    const pairs = [1, 2, 3, 4].flatMap((Issue) => [1, 2, 3].map((Tag) => ({ Issue, Tag })));
    const marked = pairs.filter((_, index) => index === 0 || this.chance(0.2));
    return {
      Team: rows(3),
      Member: rows(4, () => ({ team_id: this.pick([1, 2, 3]) })),
      Issue: rows(5, (id) => ({ team_id: id === 4 ? null : this.pick([1, 2, 3]), deleted: id === 5 })),
      Tag: rows(3),
      Mark: rows(marked.length, (id) => ({ issue_id: marked[id - 1]?.Issue, tag_id: marked[id - 1]?.Tag })),
      links: pairs.filter(() => this.chance(0.3)),
    };
  }

  private newRow(model: ModelName): Row {
    if (model === 'Mark') return { ...this.values(), issue: this.id('Issue'), tag: this.id('Tag') };
    return { ...this.values(), ...(['Member', 'Issue'].includes(model) && { team: this.id('Team') }) };
  }

  private related(model: ModelName, row: Row, name: string): number[] {
    return relatedRows(this.tables, model, row, name).flatMap((other) => (isLive(other) ? [other.id] : []));
  }

  /** The list with one more, or one fewer. */
  private toggled = (ids: number[], id: number): number[] =>
    ids.includes(id) ? ids.filter((one) => one !== id) : [...ids, id];

  private relink(model: ModelName, name: string, candidate: (current: number[]) => number): Write {
    const row = this.row(model);
    const isNew = this.chance(0.25);
    const current = isNew ? [] : this.related(model, row, name);
    const item = {
      ...(isNew ? this.newRow(model) : { id: row.id }),
      [name]: this.toggled(current, candidate(current)),
    };
    return { action: isNew ? 'create' : 'update', model, items: [item] };
  }

  /** Adds, changes, drops or takes in one row of a nested list. */
  private nestedList(model: ModelName, name: string, outsider?: number): Write {
    const row = this.row(model);
    const [first, ...rest] = this.related(model, row, name).map((id) => ({ id }));
    const kept = first ? [first, ...rest] : [];
    const isOutside = outsider !== undefined && !kept.some(({ id }) => id === outsider);
    const list = this.pick([
      [...kept, this.values()],
      first ? [{ ...first, ...this.edit() }, ...rest] : [],
      rest,
      isOutside ? [...kept, { id: outsider, ...this.pick([{}, this.edit()]) }] : [...kept, this.values()],
    ]);
    return { action: 'update', model, nested: true, items: [{ id: row.id, [name]: list }] };
  }

  private single(action: Write['action'], model: ModelName, input: Row = {}): Write {
    return { action, model, items: [{ id: this.id(model), ...input }] };
  }

  private bulk(action: Write['action']): Write {
    const model = this.pick(['Member', 'Issue'] as const);
    const first = this.pick([1, 2, 3]);
    // With hooks, each item is tested after the one before it is stored, which matters only for memberships.
    const ids = this.hooks && model === 'Member' ? [first] : [first, first + 1];
    const item = (id: number): Row =>
      action === 'create' ? this.newRow(model) : { id, ...(action === 'update' && this.edit()) };
    return { action, model, bulk: true, items: ids.map(item) };
  }

  readonly paths: Record<string, () => Write> = {
    create: () => {
      const model = this.pick(modelNames);
      return { action: 'create', model, items: [this.newRow(model)] };
    },
    update: () => this.single('update', this.pick(modelNames), this.edit()),
    delete: () => this.single('delete', this.pick(['Member', 'Mark'])),
    'bulk create': () => this.bulk('create'),
    'bulk update': () => this.bulk('update'),
    'bulk delete': () => this.bulk('delete'),
    'nested list': () => (this.chance(0.5) ? this.nestedList('Team', 'members') : this.nestedList('Team', 'issues', 4)),
    'nested list of a new row': () => {
      const item = { ...this.values(), members: [this.values()], ...(this.chance(0.4) && { issues: [this.values()] }) };
      return { action: 'create', model: 'Team', nested: true, items: [item] };
    },
    'nested parent': () => {
      const team = this.pick([this.values(), { id: this.id('Team'), ...this.edit() }]);
      if (this.chance(0.6)) return { ...this.single('update', 'Issue', { team }), nested: true };
      return { action: 'create', model: 'Issue', nested: true, items: [{ ...this.values(), team }] };
    },
    'nested many-to-many': () => this.nestedList('Issue', 'tags', this.id('Tag')),
    'foreign key': () => {
      const model = this.pick(['Member', 'Issue'] as const);
      return this.single('update', model, { team: model === 'Issue' && this.chance(0.3) ? null : this.id('Team') });
    },
    'foreign key, from the list': () => this.relink('Team', 'issues', (current) => this.pick([4, ...current])),
    'many-to-many': () => this.relink('Issue', 'tags', () => this.id('Tag')),
    'many-to-many, from the other end': () => this.relink('Tag', 'issues', () => this.id('Issue')),
    'join model': () => {
      const issue = this.row('Issue');
      const tags = relatedRows(this.tables, 'Issue', issue, 'marks').map(({ tag_id }) => tag_id);
      if (this.chance(0.25))
        return { action: 'create', model: 'Issue', items: [{ ...this.newRow('Issue'), labels: [this.id('Tag')] }] };
      return {
        action: 'update',
        model: 'Issue',
        items: [{ id: issue.id, labels: this.toggled(tags, this.id('Tag')) }],
      };
    },
    cascade: () => this.single('delete', 'Tag'),
    'cascade and setNull': () => this.single('delete', 'Team'),
    'soft delete': () => this.single('delete', 'Issue'),
    restore: () => ({ action: 'restore', model: 'Issue', items: [{ id: 5 }] }),
    save: () =>
      this.single('save', this.pick(['Member', 'Issue']), this.pick([this.edit(), { team_id: this.id('Team') }])),
    'save of the softDelete column': () => this.single('save', 'Issue', { deleted: true }),
  };

  private drawRule(name: string): Rules {
    const [model, rule] = name.split('.') as [ModelName, string];
    return { [name]: rule === 'onChange' ? false : this.pick(conditionsFor(model, this.user, rule)) };
  }

  private drawCase(path: string): Case {
    this.user = this.pick(USERS);
    this.hooks = this.chance(0.5);
    this.tables = this.drawTables();
    const { tables, user, hooks } = this;
    const open: Case = { path, tables, user, hooks, write: (this.paths[path] as () => Write)(), rules: {} };
    const { asked } = predict(open);
    // One rule that has a say, and many that should have none.
    const others = modelNames
      .flatMap((model) => [...rowRules, ...ruledFields[model]].map((rule) => `${model}.${rule}`))
      .filter((name) => this.chance(asked.includes(name) || name.endsWith('scope') ? 0.1 : 0.5));
    const names = asked.length > 0 ? [...others, this.pick(asked)] : others;
    return { ...open, rules: Object.assign({}, ...names.map((name) => this.drawRule(name))) };
  }

  /**
   * The oracle is cheap and a request is not. So of many draws, those are kept that are allowed, or that are the first
   * on their path to be refused for some single reason: a check that is lost cannot then hide behind another.
   */
  cases(path: string, tries: number, allowed: number): (Case & { expectation: Expectation })[] {
    const kept = new Map<string, Case & { expectation: Expectation }>();
    for (let index = 0; index < tries; index += 1) {
      const drawn = this.drawCase(path);
      const expectation = predict(drawn);
      const kind =
        expectation.reasons.length > 1 ? 'several' : (expectation.reasons[0] ?? `allowed ${index % allowed}`);
      if (!kept.has(kind)) kept.set(kind, { ...drawn, expectation });
    }
    return [...kept.values()];
  }
}
