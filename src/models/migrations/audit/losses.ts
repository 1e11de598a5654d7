import { StartupError } from '../../../errors/startup.js';
import { rowsText } from '../sql/rows.js';

export interface Loss {
  /** Such as `column Note.body` or `trigger touch on Note`. A review lists these. */
  readonly subject: string;
  readonly effect: 'drop' | 'change' | 'delete' | 'drop or change' | 'run';
  /** The rows that lose something, or those of the table that an object belongs to. */
  readonly rows?: number;
  readonly reason?: string;
}

export function describeLosses(losses: readonly Loss[]): string {
  const lines = losses.map(({ subject, effect, rows, reason }) => {
    const thing = subject.replace(/^column /, '').replace(/^(values|rows) /, '$1 of ');
    const detail = rows === undefined ? reason : rowsText(rows);
    return `  would ${effect} ${thing}${detail ? ` (${detail})` : ''}`;
  });
  return lines.join('\n');
}

export class DataLossError extends StartupError {
  constructor(
    migration: string,
    readonly losses: readonly Loss[],
  ) {
    super(
      `The migration ${migration} was not applied, as it\n${describeLosses(losses)}\n` +
        'Correct its SQL or the rows. Or run `npx diptych migrate --accept-data-loss` to allow this and record it ' +
        'with the migration, adding --deploy to allow it for this database alone.',
    );
  }
}
