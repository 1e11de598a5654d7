import { randomBytes } from 'node:crypto';
import { StartupError } from '../errors/startup.js';
import type { FieldType, TypeRules } from './field-type.js';
import { PRIVATE_FOLDER } from './private-files.js';
import { refusal } from './refusal.js';
import { Upload } from './upload.js';

const RANDOM_BYTES = 12;
const EXTENSION = /\.([a-z0-9]{1,10})$/i;
const LONGEST_NAME = RANDOM_BYTES * 2 + '.'.length + 10;

function extensionOf({ name }: Upload): string | undefined {
  return EXTENSION.exec(name)?.[1]?.toLowerCase();
}

const folderOf = (rules: TypeRules): string =>
  (rules.private ? PRIVATE_FOLDER : '') + (rules.folder ? `${rules.folder}/` : '');

/** A new name in the storage. Of the client's name it keeps only an extension of letters and digits. */
export function storedName(upload: Upload, rules: TypeRules): string {
  const extension = extensionOf(upload);
  return `${folderOf(rules)}${randomBytes(RANDOM_BYTES).toString('hex')}${extension ? `.${extension}` : ''}`;
}

/** Checks an upload's size and, if `extensions` are given, its name. */
export function uploadReader(rules: TypeRules, extensions = rules.extensions): (input: unknown) => Upload {
  const { maxBytes, maxLength } = rules;
  const needed = LONGEST_NAME + folderOf(rules).length;
  if (maxLength !== undefined && maxLength < needed) {
    throw new StartupError(
      `A stored file's name takes up to ${needed} characters, but its column holds ${maxLength}. Widen the column.`,
    );
  }
  const accepted = extensions?.map((extension) => extension.replace(/^\./, '').toLowerCase());
  return (input) => {
    if (!(input instanceof Upload)) throw refusal('invalidFile');
    if (input.bytes.length === 0) throw refusal('emptyFile');
    if (maxBytes !== undefined && input.bytes.length > maxBytes) throw refusal('maxBytes', { maxBytes });
    if (accepted && !accepted.includes(extensionOf(input) ?? '')) {
      throw refusal('extensions', { extensions: accepted.join(', ') });
    }
    return input;
  };
}

/** It parses to an `Upload`, and represents the name under which that was stored. */
export function fileType(rules: TypeRules): FieldType<Upload | string> {
  return {
    kind: 'file',
    rules,
    scalar: 'String',
    label: 'file upload',
    parse: uploadReader(rules),
    represent: (name, context) => (name === '' ? null : context.fileUrl(String(name), rules.private)),
    jsonSchema: (direction) => ({ type: 'string', format: direction === 'read' ? 'uri' : 'binary' }),
  };
}
