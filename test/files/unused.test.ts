import { readdirSync } from 'node:fs';
import { action, Conflict, field, mixins, modelViewSet } from 'diptych';
import { describe, expect, it } from 'vitest';
import { providers } from '../support/services.js';
import { documentSerializer, documents, form, openCabinet, policy, serializer } from './support.js';

const shown = documentSerializer({ deleteUnused: true });
const folderFields = {
  id: true,
  icon: field.file({ deleteUnused: true }),
  documents: field.nested(() => shown, { write: 'nested', required: false, onRemove: 'delete' }),
};
const clear = action({ detail: true, method: 'POST', run: async ({ save }) => void (await save({ file: null })) });

async function open(provider, rules = {}) {
  const viewSets = {
    documents: documents({ serializer: shown, mixins: [mixins.bulk], actions: { clear } }),
    folders: modelViewSet(serializer('Folder', { fields: folderFields })),
  };
  const app = await openCabinet(provider, viewSets, { policies: [policy('Document', rules)] });
  app.put('a', 'b', 'p', 'default.png');
  await app.db.folder.create({ data: { documents: { create: [{ file: 'a', preview: 'p' }, { file: 'b' }] } } });
  return { ...app, left: () => app.kept('a', 'b', 'p', 'default.png').join() };
}

describe.each(providers)('on %s', (provider) => {
  it.each([
    ['a replacement', 'PATCH', 'documents/1/', { body: form() }, 'b,'],
    ['a delete', 'DELETE', 'documents/1/', {}, 'b,'],
    ['a bulk update', 'PATCH', 'documents/bulk/', { json: [1, 2].map((id) => ({ id, file: null })) }, ''],
    ['a bulk delete', 'DELETE', 'documents/bulk/', { json: [1, 2] }, ''],
    ['a nested write', 'PATCH', 'folders/1/', { json: { documents: [{ id: 2, file: null }] } }, ''],
    ['a cascade', 'DELETE', 'folders/1/', {}, ''],
    ["an action's save", 'POST', 'documents/2/clear/', {}, 'a,'],
    ['another change', 'PATCH', 'documents/1/', { json: { title: 'x', preview: null } }, 'a,b,'],
  ])('deletes just the files that %s leaves unused', async (_name, method, path, request, left) => {
    const app = await open(provider);
    const { status, text } = await app.rest(method, `/api/${path}`, request);
    expect(status, text).toBeLessThan(300);
    expect(app.left()).toBe(`${left}p,default.png`);
  });

  it('keeps a file for as long as any row names it, hidden or in another column', async () => {
    const app = await open(provider, { scope: { owner_id: 1 } });
    await app.db.document.createMany({ data: Array.from({ length: 40 }, () => ({ file: 'a', owner_id: 2 })) });
    await app.db.folder.create({ data: { icon: 'b' } });
    expect((await app.rest('DELETE', '/api/documents/bulk/', { json: [1, 2] })).status).toBeLessThan(300);
    expect(app.left()).toBe('a,b,p,default.png');
    await app.graphql('mutation { deleteFolder(id: 2) }');
    expect(app.left()).toBe('a,p,default.png');
  });
});

it('keeps the file of a soft-deleted row', async () => {
  const app = await open('sqlite', { softDelete: 'deleted' });
  await app.db.document.update({ where: { id: 2 }, data: { file: 'a' } });
  expect((await app.rest('DELETE', '/api/documents/1/')).status).toBe(204);
  expect((await app.rest('PATCH', '/api/documents/2/', { json: { file: null } })).status).toBe(200);
  expect(app.kept('a')).toEqual(['a']);
});

it('keeps the old file, and not the new one, when the write is rolled back', async () => {
  const onChange = () => Promise.reject(new Conflict());
  const app = await open('sqlite', { onChange });
  expect((await app.rest('PATCH', '/api/documents/1/', { body: form() })).status).toBe(409);
  expect(readdirSync(app.root).sort()).toEqual(['a', 'b', 'default.png', 'p']);
});

it.runIf(providers.includes('postgresql'))('deletes nothing for an attempt that is run again', async () => {
  const seen = [];
  const onChange = async (_change, { db }) => {
    if (seen.push(app.kept('a')) === 1)
      await db.$executeRawUnsafe("do $$ begin raise exception using errcode = '40001'; end $$");
  };
  const app = await open('postgresql', { onChange });
  const { body } = await app.rest('PATCH', '/api/documents/1/', { body: form() });
  expect(seen).toEqual([['a'], ['a']]);
  expect(readdirSync(app.root).sort()).toEqual([body.file.split('/').at(-1), 'b', 'default.png', 'p'].sort());
});
