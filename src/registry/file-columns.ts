// Whether files are private, and whether unused ones are deleted, belongs to their column, whichever field shows it.
import type { FieldType } from '../fields/field-type.js';
import type { Column, Model, Models } from '../models/metadata.js';
import { own } from '../models/values.js';
import { targetOf } from './catalog.js';
import type { FileColumn, ValueField } from './compiled.js';
import type { FieldDeclaration } from './declarations.js';
import type { ErrorLocation } from './error-location.js';

export const isFileType = ({ kind }: FieldType): boolean => kind === 'file' || kind === 'image';

/** The serializers of all versions are added before any of them compiles. */
export class FileColumns {
  readonly byColumn = new Map<Column, FileColumn>();

  constructor(private readonly models: Models) {}

  /** A source that leads nowhere is passed over here, and reported when its field compiles. */
  add(model: Model, source: string, field: FieldDeclaration): void {
    if (!('type' in field) || (field.type !== 'file' && field.type !== 'image')) return;
    const [name = '', ...rest] = source.split('.');
    const relation = own(model.relations, name);
    if (relation) this.add(targetOf(this.models, relation), rest.join('.'), field);
    const column = own(model.columns, name);
    if (!column) return;
    const options: Partial<FileColumn> = field.options;
    const known = this.byColumn.get(column);
    this.byColumn.set(column, {
      model,
      column,
      private: Boolean(known?.private || options.private),
      deleteUnused: Boolean(known?.deleteUnused || options.deleteUnused),
    });
  }

  /** Refuses a field through which these options would not hold. */
  check({ type, input }: ValueField, column: Column | undefined, location: ErrorLocation): void {
    for (const option of ['private', 'deleteUnused'] as const) {
      const lacksColumn = !column && type.rules[option] && (input || option === 'deleteUnused');
      if (lacksColumn || type.rules.child?.rules[option])
        location.fail(`"${option}" needs a column that holds one file's name. State it on that column's field.`);
      if (column && input && !isFileType(type) && this.byColumn.get(column)?.[option]) {
        location.fail(
          `another field gives the column "${column.name}" the option "${option}", and this one would let a client ` +
            'put the name of any file into it. Declare it with field.file(), or add readOnly: true.',
        );
      }
    }
  }
}
