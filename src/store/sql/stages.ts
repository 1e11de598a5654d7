import { sql } from 'kysely';
import type { Stages } from '../dialects/aggregate-dialect.js';
import type { Sql } from '../dialects/dialect.js';
import type { SqlBuilder } from './builder.js';

/** The named expressions of a grouping statement. Each level becomes a select over the one before it. */
export class StagedSelect implements Stages {
  private readonly rows: Sql[][] = [];
  private readonly groups: Sql[][] = [];
  private readonly known = new Map<string, Sql>();
  private names = 0;

  constructor(private readonly builder: SqlBuilder) {}

  row(level: number, expression: Sql): Sql {
    return this.add(this.rows, level, expression);
  }

  group(level: number, expression: Sql): Sql {
    return this.add(this.groups, level, expression);
  }

  private add(levels: Sql[][], level: number, expression: Sql): Sql {
    const { sql: text, parameters } = expression.compile(this.builder.dialect.compiler);
    const key = `${levels === this.rows} ${level} ${text}`;
    const known = parameters.length === 0 && this.known.get(key);
    if (known) return known;
    const name = sql.id(`#s${++this.names}`);
    this.known.set(key, name);
    levels[level] = [...(levels[level] ?? []), sql`${expression} as ${name}`];
    return name;
  }

  private stack(first: Sql, levels: readonly Sql[][]): Sql {
    const { builder } = this;
    return levels.reduce(
      (below, columns) =>
        builder.define(sql`select *, ${sql.join(columns)} from ${below}${builder.dialect.aggregates.barrier}`),
      builder.define(first),
    );
  }

  /**
   * Defines the groups, and returns their name. `rows` is the `from … where …`, and the keys are the first `keyCount`
   * expressions of the groups. `costly` says that a value which is read takes more than reading a column.
   */
  finish(rows: Sql, keyCount: number, costly: boolean): Sql {
    const barrier = costly ? this.builder.dialect.aggregates.barrier : sql``;
    const read = this.stack(sql`select ${sql.join(this.rows[0] ?? [sql`1`])} ${rows}${barrier}`, this.rows.slice(1));
    const positions = Array.from({ length: keyCount }, (_, index) => sql.lit(index + 1));
    const groupBy = keyCount > 0 ? sql` group by ${sql.join(positions)}` : sql``;
    return this.stack(sql`select ${sql.join(this.groups[0] ?? [])} from ${read}${groupBy}`, this.groups.slice(1));
  }
}
