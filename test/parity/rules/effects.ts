// What a write would do to the tables if it were allowed, as docs/writes.md says.
import {
  type Case,
  FIRST_NEW_ID,
  holds,
  isLive,
  type ModelName,
  otherColumns,
  type Relation,
  type Row,
  relatedRows,
  relations,
  type Tables,
} from './board.js';

export interface Change {
  readonly model: ModelName;
  readonly action: 'create' | 'update' | 'delete' | 'restore';
  readonly before?: Row;
  readonly after: Row;
  /** The fields that the caller writes, from either end. */
  readonly written: string[];
  /** `unlinked` is also a row that a delete sets to null, and `farEnd` is that of a many-to-many. */
  readonly role: 'named' | 'nested' | 'linked' | 'unlinked' | 'farEnd' | 'joinRow' | 'cascade';
}

export class Effects {
  readonly after: Tables;
  readonly changes: Change[] = [];
  /** Whether a row that the write is about is missing or hidden, and whether one that its input names is. */
  lacksRow = false;
  isInvalid = false;

  constructor(private readonly drawn: Case) {
    this.after = structuredClone(drawn.tables);
    const { action, model, items } = drawn.write;
    for (const { id, ...input } of items) {
      const row = drawn.tables[model].find((one) => one.id === id);
      if (action === 'create') this.write(this.create(model, 'named'), input);
      else if (!row || !this.isInScope(model, row) || isLive(row) === (action === 'restore')) this.lacksRow = true;
      else if (action === 'delete') this.delete(model, row, 'named');
      else if (action === 'restore') this.change(model, 'restore', row, 'named').after.deleted = false;
      else this.write(this.change(model, 'update', row, 'named'), input);
    }
  }

  private isInScope(model: ModelName, row: Row): boolean {
    return holds(this.drawn.tables, model, row, this.drawn.rules[`${model}.scope`] ?? true);
  }

  private visible(model: ModelName, rows: Row[]): Row[] {
    return rows.filter((row) => isLive(row) && this.isInScope(model, row));
  }

  private find(model: ModelName, id: number): Row | undefined {
    const row = this.visible(model, this.drawn.tables[model]).find((one) => one.id === id);
    this.isInvalid ||= !row;
    return row;
  }

  /** Links to hidden rows stay as they are. */
  private related({ model, before }: Change, name: string): Row[] {
    const { to } = relations[model][name] as Relation;
    return before ? this.visible(to, relatedRows(this.drawn.tables, model, before, name)) : [];
  }

  private change(model: ModelName, action: Change['action'], before: Row, role: Change['role']): Change {
    const after = this.after[model].find(({ id }) => id === before.id) as Row;
    const change: Change = { model, action, before, after, written: [], role };
    this.changes.push(change);
    return change;
  }

  private create(model: ModelName, role: Change['role']): Change {
    const id = FIRST_NEW_ID + this.changes.filter((one) => one.model === model && !one.before).length;
    const after = { id, level: 0, owner_id: null, ...otherColumns[model] };
    const change: Change = { model, action: 'create', after, written: [], role };
    this.after[model].push(after);
    this.changes.push(change);
    return change;
  }

  private delete(model: ModelName, row: Row, role: Change['role']): Change {
    const change = this.change(model, 'delete', row, role);
    if (model === 'Issue') change.after.deleted = true;
    else this.after[model] = this.after[model].filter(({ id }) => id !== row.id);
    if (model === 'Tag') this.after.links = this.after.links.filter(({ Tag }) => Tag !== row.id);
    for (const [name, relation] of Object.entries(relations[model])) {
      if (relation.kind !== 'many') continue;
      for (const child of relatedRows(this.drawn.tables, model, row, name)) {
        if (relation.to === 'Issue') this.point(this.change('Issue', 'update', child, 'unlinked'), 'team', null);
        else this.delete(relation.to, child, 'cascade');
      }
    }
    return change;
  }

  private point(change: Change, name: string, id: number | null): void {
    if (!change.before || change.before[`${name}_id`] !== id) change.written.push(name);
    change.after[`${name}_id`] = id;
  }

  private write(change: Change, input: Row): Change {
    const { model, before, after, written } = change;
    for (const [name, value] of Object.entries(input)) {
      const relation = relations[model][name];
      if (name === 'labels') this.writeJoinRows(change, value);
      else if (relation?.kind === 'one') this.writeOne(change, name, value);
      else if (relation) this.writeMany(change, name, value);
      else if (name === 'team_id') this.point(change, 'team', value);
      else if (!before || before[name] !== value) {
        after[name] = value;
        written.push(name);
      }
    }
    if (!before && this.drawn.hooks) after.owner_id = this.drawn.user;
    return change;
  }

  /** The change that a nested object asks for, unless it only names its row. */
  private writeChild(model: ModelName, row: Row | undefined, { id: _, ...input }: Row): Change | undefined {
    if (row && Object.entries(input).every(([name, value]) => row[name] === value)) return undefined;
    return this.write(row ? this.change(model, 'update', row, 'nested') : this.create(model, 'nested'), input);
  }

  private writeOne(change: Change, name: string, value: Row | number | null): void {
    const { to } = relations[change.model][name] as Relation;
    const [current] = this.related(change, name);
    if (value === null) {
      if (current || !change.before) this.point(change, name, null);
      return;
    }
    const item = typeof value === 'number' ? { id: value } : value;
    const row = item.id ? this.find(to, item.id) : current;
    if (item.id && !row) return;
    const child = this.writeChild(to, row, item);
    this.point(change, name, (child?.after ?? row)?.id);
    if (child) change.written.push(name);
  }

  private writeMany(change: Change, name: string, values: (Row | number)[]): void {
    const { model, before, after } = change;
    const { kind, to, opposite } = relations[model][name] as Relation & { opposite: string };
    const items = values.map((value) => (typeof value === 'number' ? { id: value } : value));
    const current = this.related(change, name);
    const count = this.changes.length;
    for (const row of current.filter(({ id }) => !items.some((item) => item.id === id))) {
      if (to === 'Member') this.delete(to, row, 'nested').written.push(opposite);
      else if (kind === 'many') this.point(this.change(to, 'update', row, 'unlinked'), opposite, null);
      else {
        this.change(to, 'update', row, 'farEnd').written.push(opposite);
        this.after.links = this.after.links.filter((link: Row) => link[model] !== after.id || link[to] !== row.id);
      }
    }
    for (const item of items) {
      const row = item.id ? this.find(to, item.id) : undefined;
      if (item.id && !row) continue;
      const child = this.writeChild(to, row, item);
      if (row && current.includes(row)) continue;
      if (kind === 'many') {
        this.isInvalid ||= row !== undefined && row[`${opposite}_id`] !== null;
        this.point(child ?? this.change(to, 'update', row as Row, 'linked'), opposite, after.id);
      } else {
        const far = child ?? this.change(to, 'update', row as Row, 'farEnd');
        far.written.push(opposite);
        this.after.links.push({ [model]: after.id, [to]: far.after.id } as Tables['links'][number]);
      }
    }
    if (!before || this.changes.length > count) change.written.push(name);
  }

  private writeJoinRows(change: Change, tags: number[]): void {
    const marks = this.related(change, 'marks').filter((mark) =>
      this.visible('Tag', this.drawn.tables.Tag).some(({ id }) => id === mark.tag_id),
    );
    const count = this.changes.length;
    for (const mark of marks.filter(({ tag_id }) => !tags.includes(tag_id)))
      this.delete('Mark', mark, 'joinRow').written.push('issue', 'tag');
    for (const id of tags) {
      if (!this.find('Tag', id) || marks.some(({ tag_id }) => tag_id === id)) continue;
      const mark = this.create('Mark', 'joinRow');
      this.point(mark, 'issue', change.after.id);
      this.point(mark, 'tag', id);
    }
    if (this.changes.length > count) change.written.push('labels');
  }
}
