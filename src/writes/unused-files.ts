// What becomes of a file that a write takes out of its row.
import type { ActionContext } from '../context/action-context.js';
import { isInPrivateFolder, PRIVATE_FOLDER } from '../fields/private-files.js';
import type { FileColumn } from '../registry/compiled.js';
import { type RowChange, removesRow } from '../store/changes.js';
import { constantDefault } from '../store/defaults.js';
import { unusedNames } from '../store/file-names.js';

const FILES_AT_ONCE = 16;

function droppedNames({ model, column }: FileColumn, changes: readonly RowChange[]): string[] {
  return changes.flatMap((change) => {
    const name = change.model === model && change.before?.[column.name];
    const isDropped = removesRow(change) || change.after[column.name] !== name;
    return typeof name === 'string' && name !== '' && isDropped ? [name] : [];
  });
}

async function dispose(outer: ActionContext, { deleteUnused }: FileColumn, names: readonly string[]): Promise<void> {
  const { database, registry, storage } = outer.runtime;
  const context = outer.fork().runOn(database, undefined);
  const defaults = [...registry.files.keys()].map(constantDefault);
  const candidates = [...new Set(names)].filter((name) => !defaults.includes(name));
  const unused = await unusedNames(context, registry.files.values(), candidates);
  // A file from before its column turned private is private only by its row, and would be public again without one.
  const disposeOf = (name: string): Promise<void> =>
    context.runEffect(() => (deleteUnused ? storage.delete(name) : storage.move?.(name, PRIVATE_FOLDER + name)));
  for (let start = 0; start < unused.length; start += FILES_AT_ONCE)
    await Promise.all(unused.slice(start, start + FILES_AT_ONCE).map(disposeOf));
}

/** Once the write has committed, disposes of the files that these changes leave without a row. */
export function releaseFiles(context: ActionContext, changes: readonly RowChange[]): void {
  for (const file of context.runtime.registry.files.values()) {
    if (!file.deleteUnused && !file.private) continue;
    const names = droppedNames(file, changes).filter((name) => file.deleteUnused || !isInPrivateFolder(name));
    if (names.length > 0) context.unit?.effects.push(() => dispose(context, file, names));
  }
}
