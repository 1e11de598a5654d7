import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createType, diskStorage, storedName, Upload } from '../../src/fields/index.js';
import { gif, png } from '../support/images.js';
import { temporaryFolder } from '../support/services.js';
import { outcome, refused } from './support.js';

const text = (content: string): Buffer => Buffer.from(content);

describe('image', () => {
  const image = createType('image', { maxBytes: 200 });

  it.each([new Upload('封面.PNG', png), new Upload('a.gif', gif)])('accepts $name', async (upload) => {
    expect(await image.parse(upload, { form: true })).toBe(upload);
  });

  it.each([
    ['text', new Upload('a.png', text('hello')), 'invalidImage'],
    [
      'text that starts as a bitmap does',
      new Upload('a.bmp', text('BMW makes cars, and also motorcycles.')),
      'invalidImage',
    ],
    ['SVG', new Upload('a.png', text('<svg width="1" height="1"><script/></svg>')), 'invalidImage'],
    ['a PNG that was cut short', new Upload('a.png', png.subarray(0, 45)), 'invalidImage'],
    ['another extension', new Upload('a.png.html', png), 'extensions'],
    ['no extension', new Upload('png', png), 'extensions'],
    ['an empty file', new Upload('a.png', text('')), 'emptyFile'],
    ['a large file', new Upload('a.png', Buffer.concat([png, Buffer.alloc(200)])), 'maxBytes'],
    ['a name alone', 'a.png', 'invalidFile'],
  ])('refuses %s', async (_name, input, code) => {
    expect(await outcome(image, input)).toEqual(refused(code));
  });
});

it.each([
  ['../../etc/passwd.TXT', /^covers\/[\da-f]{24}\.txt$/],
  ['a.b/../c', /^covers\/[\da-f]{24}$/],
  ['a.p\0ng', /^covers\/[\da-f]{24}$/],
])('keeps only a safe extension of %j', (name, expected) => {
  const [first, second] = [1, 2].map(() => storedName(new Upload(name, png), { folder: 'covers' }));
  expect(first).toMatch(expected);
  expect(first).not.toBe(second);
});

describe('diskStorage', () => {
  it('saves, links and deletes', async () => {
    const root = temporaryFolder();
    const storage = diskStorage(root, '/files');
    await storage.save('a/b c.png', png);
    await expect(storage.save('a/b c.png', gif)).rejects.toThrow('EEXIST');
    expect(readFileSync(join(root, 'a/b c.png'))).toEqual(png);
    expect(storage.url('a/b c.png')).toBe('/files/a/b%20c.png');
    await storage.delete('a/b c.png');
    expect(existsSync(join(root, 'a/b c.png'))).toBe(false);
  });

  it('touches nothing outside its folder', async () => {
    const parent = temporaryFolder();
    const storage = diskStorage(join(parent, 'media'));
    writeFileSync(join(parent, 'media-notes'), 'kept');
    await storage.delete('../media-notes');
    await expect(storage.save('../other', png)).rejects.toThrow('outside the storage');
    expect(readFileSync(join(parent, 'media-notes'), 'utf8')).toBe('kept');
  });
});
