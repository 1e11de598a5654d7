// Follows a whole database: its tables here, and their parts in the files beside this one.
import { describeModels } from '../../models/generator/describe.js';
import { type DatabaseSchema, displayName, type TableName } from '../init/catalogue.js';
import { planApplication } from '../init/plan.js';
import type { PlannedModel } from '../init/planned.js';
import { assumedKeyNote, keylessNote } from '../init/render-schema.js';
import { followColumns } from './columns.js';
import { commentLines, removeAttributes } from './document.js';
import { followEnumValues, removeGoneEnums, usedEnums } from './enums.js';
import { followKeys } from './keys.js';
import type { Merge } from './merge.js';
import { followRelations, removeRelation, repairRelations } from './relations.js';
import { blockAttribute } from './syntax.js';

function addTable(merge: Merge, { table, name, keys }: PlannedModel): void {
  const note = table.hasAssumedKey ? assumedKeyNote : keys.length === 0 && !table.view && keylessNote;
  const above = (note ? `${note}\n` : '') + commentLines(table.comment);
  const written = merge.models.table(table)?.name;
  merge.newTables.add(displayName(table));
  merge.edit('new', `${table.view ? 'view' : 'table'} ${displayName(table)}`, (document) => {
    if (!document.table(table)) document.addBlock(keys.length > 0 ? 'model' : 'view', written ?? name, table, above);
    return true;
  });
}

/** Prisma reads a table without a key only as a view, so a table that gains or loses its key changes its kind. */
function followKind(merge: Merge, { table, keys }: PlannedModel): void {
  const kind = keys.length > 0 ? 'model' : 'view';
  if (table.view || table.hasAssumedKey) return;
  const subject = `table ${displayName(table)} now has ${kind === 'model' ? 'a' : 'no usable'} key`;
  merge.editTable('changed', subject, table, (block, document) => {
    if (block.kind === kind || blockAttribute(block, '@@ignore')) return false;
    block.kind = kind;
    block.above = block.above.replace(`${keylessNote}\n`, '').replace(`${assumedKeyNote}\n`, '');
    if (kind === 'model') return true;
    for (const member of block.members) {
      if (document.isRelation(member)) removeRelation(document, block, member);
      removeAttributes(member, (name) => /^@@?(id|unique|index|default)$/.test(name));
    }
    block.members = block.members.filter(({ name, attributes }) => name !== '' || attributes.length > 0);
    return true;
  });
}

/** Prisma's implicit many-to-many tables have no models. Returns their ids, and removes the lists of one that is gone. */
function followJoinTables(merge: Merge, source: string, isPresent: (table: TableName) => boolean): Set<string> {
  const { snapshot } = merge;
  const ids = new Set<string>();
  for (const model of Object.values(describeModels(source))) {
    for (const { name, joinTable } of Object.values(model.relations)) {
      if (joinTable?.own !== 'A') continue;
      const { defaultSchema } = snapshot.naming;
      const place = { schema: joinTable.schema ?? defaultSchema, name: joinTable.name };
      ids.add(snapshot.idOf(place));
      if (isPresent(place)) continue;
      const owner = { schema: model.schema ?? defaultSchema, name: model.table };
      merge.editTable('gone', `table ${displayName(place)}`, owner, (block, document) => {
        const relation = block.members.find((member) => member.name === name);
        if (relation) removeRelation(document, block, relation);
        return true;
      });
    }
  }
  return ids;
}

/** Makes the snapshot, whose text was `source`, describe the database, and makes the same edits to the models. */
export function followDatabase(merge: Merge, source: string, catalogue: DatabaseSchema): void {
  const { snapshot } = merge;
  // What cannot be read is still there.
  const unreadable = new Set(catalogue.omissions.map(({ subject }) => subject));
  const present = new Set(catalogue.tables.map((table) => snapshot.idOf(table)));
  const isPresent = (table: TableName): boolean =>
    present.has(snapshot.idOf(table)) || unreadable.has(displayName(table));

  const inline = catalogue.hasInlineEnums ? usedEnums(snapshot) : new Set();
  const joinTables = followJoinTables(merge, source, isPresent);
  for (const block of snapshot.tables) {
    const place = snapshot.placeOf(block);
    if (isPresent(place)) continue;
    merge.edit('gone', `${block.kind === 'view' ? 'view' : 'table'} ${displayName(place)}`, (document) => {
      const gone = document.table(place);
      if (gone) document.removeBlock(gone);
      return true;
    });
  }
  const tables = catalogue.tables.filter((table) => !joinTables.has(snapshot.idOf(table)));
  const { models } = planApplication({ tables, omissions: [] });
  if (catalogue.enums) followEnumValues(merge, catalogue.enums);
  for (const model of models) {
    if (snapshot.table(model.table)) followKind(merge, model);
    else addTable(merge, model);
    followColumns(merge, model, (column) => unreadable.has(`${displayName(model.table)}.${column}`));
    followKeys(merge, model);
  }
  if (merge.differences.length > 0) for (const document of [snapshot, merge.models]) repairRelations(document);
  for (const model of models) followRelations(merge, model);
  const used = usedEnums(snapshot);
  const remaining = catalogue.enums?.filter(
    (each) => !inline.has(snapshot.idOf(each)) || used.has(snapshot.idOf(each)),
  );
  if (remaining) removeGoneEnums(merge, remaining);
}
