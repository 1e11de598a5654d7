// An enum is a part of its column on MySQL, and a type with a name in Prisma.
import { isDeepStrictEqual } from 'node:util';
import { type DatabaseEnum, type DatabaseTable, isEnumName, type SchemaScope, type TableColumn } from './catalogue.js';
import { asCatalogued } from './mysql-literals.js';
import { enumLabels } from './mysql-types.js';
import { Namespace } from './names.js';

interface EnumColumn {
  readonly table: DatabaseTable;
  readonly column: TableColumn;
  readonly labels: readonly string[];
  /** The enum that the models give it. */
  readonly modelled?: DatabaseEnum;
}

function enumColumns(tables: readonly DatabaseTable[], scope: SchemaScope): EnumColumn[] {
  return tables.flatMap((table) =>
    table.columns.flatMap((column) => {
      const modelled = scope.enumOf?.(table, column.name);
      const restored = (label: string, index: number): string =>
        [modelled?.labels[index], ...(modelled?.labels ?? [])].find(
          (known) => known !== undefined && asCatalogued(known) === label,
        ) ?? label;
      const labels = enumLabels(column.sqlType)?.map(restored);
      return labels ? { table, column, labels, modelled } : [];
    }),
  );
}

/**
 * Gives each enum column its type. One that is `linked` by a foreign key, or holds a `stray` empty text, is read as text
 * unless the models have an enum for it.
 */
export function withEnums(
  tables: readonly DatabaseTable[],
  scope: SchemaScope,
  linked: ReadonlySet<TableColumn>,
  stray: ReadonlySet<TableColumn>,
): { tables: DatabaseTable[]; enums: DatabaseEnum[] } {
  const columns = enumColumns(tables, scope);
  const names = new Namespace(scope.enums?.map(({ name }) => name));
  // An enum that no column has is still the models' own.
  const enums = new Map(scope.enums?.map((known) => [known.name, known]));
  // Where only some of an enum's columns have changed, the others keep it.
  const unchanged = columns.filter(({ labels, modelled }) => isDeepStrictEqual(labels, modelled?.labels));
  const typed = new Map<TableColumn, TableColumn>();
  for (const { table, column, labels, modelled } of columns) {
    if (!modelled && (table.view || linked.has(column) || stray.has(column) || !labels.every(isEnumName))) {
      // A view's labels change with its table's. A `?` may stand for a character that the catalogue cannot show.
      const mayDiffer = table.view || labels.some((label) => label.includes('?'));
      const choices = stray.has(column) && !labels.includes('') ? [...labels, ''] : labels;
      typed.set(column, { ...column, type: { scalar: 'String', ...(!mayDiffer && { choices }) } });
      continue;
    }
    const keeper = modelled && [...unchanged, ...columns].find((other) => other.modelled?.name === modelled.name);
    const keepsName = modelled && isDeepStrictEqual(keeper?.labels, labels);
    const choices = { name: keepsName ? modelled.name : names.claim(`${table.name}_${column.name}`), labels };
    enums.set(choices.name, choices);
    typed.set(column, { ...column, type: { scalar: 'Enum', enum: choices } });
  }
  return {
    tables: tables.map((table) => ({ ...table, columns: table.columns.map((column) => typed.get(column) ?? column) })),
    enums: [...enums.values()],
  };
}
