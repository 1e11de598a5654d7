// Which tables a rehearsal copies, and which of them with their rows.
import { keyword } from '../sql/tokens.js';
import type { Definition } from './catalogue.js';
import { type RowsNeeded, rowsNeeded } from './rows-needed.js';
import { type ScriptStatement, writesRows } from './statements.js';
import { namesIn } from './syntax.js';
import { readTable } from './table-definition.js';

export interface Scope {
  readonly copied: readonly Definition[];
  /** Those whose rows the statements may change. */
  readonly compared: ReadonlySet<Definition>;
  /** Also those whose rows could make a statement fail, and those that all these rows refer to. */
  readonly filled: ReadonlySet<Definition>;
}

/** With all that `next` leads to. A set's loop also visits what is added meanwhile. */
function closure(start: Iterable<Definition>, next: (item: Definition) => Iterable<Definition>): Set<Definition> {
  const found = new Set(start);
  for (const item of found) for (const other of next(item)) found.add(other);
  return found;
}

/** It errs on the side of copying: any word that is a table's name counts. */
export class Links {
  readonly #names = new Map<Definition, Set<string>>();
  readonly #keys;

  constructor(readonly all: readonly Definition[]) {
    for (const each of all) if (each.kind !== 'table') this.#names.set(each, namesIn(each.sql));
    this.#keys = all.flatMap((child) =>
      (child.kind === 'table' ? readTable(child.sql).keys : []).flatMap(({ target }) =>
        target
          ? [{ child, target, parent: all.find(({ kind, name }) => kind === 'table' && name === target.name) }]
          : [],
      ),
    );
  }

  named(names: ReadonlySet<string>): Definition[] {
    return this.all.filter(({ name }) => names.has(name.toLowerCase()));
  }

  /** What a view or trigger names. */
  usedBy = (item: Definition): Definition[] => this.named(this.#names.get(item) ?? new Set());
  usersOf = ({ name }: Definition): Definition[] =>
    this.all.filter((each) => this.#names.get(each)?.has(name.toLowerCase()));
  parents = (item: Definition): Definition[] =>
    this.#keys.flatMap(({ child, parent }) => (child === item && parent) || []);

  /** With `columns`, only the tables that refer to one of them. */
  children(item: Definition, columns?: ReadonlySet<string>): Definition[] {
    const isMeant = (names: readonly string[]): boolean =>
      !columns || names.some((name) => columns.has(name.toLowerCase()));
    return this.#keys.flatMap(({ child, parent, target }) => (parent === item && isMeant(target.columns) ? child : []));
  }

  /** What a statement that names these reaches through views, and if it writes, through triggers and cascades. */
  reach(statement: ScriptStatement, names = statement.names): Set<Definition> {
    const start = this.named(names);
    if (!writesRows(statement)) return closure(start, this.usedBy);
    const removes = names.has('delete') || statement.verb === 'REPLACE';
    const changed = removes ? undefined : names.has('update') ? names : new Set<string>();
    return closure(start, (item) => [
      ...this.usedBy(item),
      ...this.all.filter(({ table }) => table === item.name),
      ...this.children(item, start.includes(item) ? changed : undefined),
    ]);
  }
}

/** What each statement names, with the names that those tables had before the script. */
export function originalNames(statements: readonly ScriptStatement[], index: number): Set<string> {
  const statement = statements[index] as ScriptStatement;
  // A column is often named as a table is.
  const names = new Set(statement.verb === 'ALTER TABLE' ? statement.tables : statement.names);
  for (const { renames, verb, table = '', names: used } of statements.slice(0, index).reverse()) {
    for (const { table, column, to } of renames.toReversed())
      if (names.has(to.toLowerCase())) names.add((column ?? table).toLowerCase());
    // A write may reach further through what the script has made.
    const isLink =
      verb === 'CREATE TRIGGER' ? writesRows(statement) : /VIEW$/.test(verb) && names.has(table.toLowerCase());
    if (isLink) for (const name of used) names.add(name);
  }
  return names;
}

export function scopeOf(links: Links, statements: readonly ScriptStatement[], withRows: boolean): Scope {
  const named = new Set(statements.flatMap(({ names }) => links.named(names)));
  const reached = (need: RowsNeeded): Definition[] =>
    statements.flatMap((statement, index) =>
      withRows && rowsNeeded(statements, index) === need
        ? [...links.reach(statement, originalNames(statements, index))]
        : [],
    );
  const compared = new Set(reached('compared'));
  const needed = [...compared, ...reached('filled')];
  const filled = new Set([...needed, ...needed.flatMap(links.parents)]);
  const onlyAdds = statements.every(
    ({ sql, verb, clauses }) =>
      /^CREATE\s+(?!OR\b)/i.test(sql) ||
      (verb === 'ALTER TABLE' && clauses.every(([first]) => keyword(first) === 'ADD')),
  );
  const neighbours = [...named].flatMap((item) => [...links.parents(item), ...(onlyAdds ? [] : links.children(item))]);
  const users = onlyAdds ? [] : closure(named, links.usersOf);
  const copied = closure([...named, ...filled, ...neighbours, ...users], links.usedBy);
  return { copied: links.all.filter((item) => copied.has(item)), compared, filled };
}
