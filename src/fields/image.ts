import type { FieldType, TypeRules } from './field-type.js';
import { fileType, uploadReader } from './file.js';
import { refusal } from './refusal.js';
import type { Upload } from './upload.js';

// No SVG: it can hold scripts.
const FORMATS = ['png', 'jpg', 'gif', 'webp', 'avif', 'heic', 'bmp', 'tiff', 'ico'];
const EXTENSIONS = [...FORMATS, 'apng', 'jpeg', 'jpe', 'jfif', 'heif', 'tif'];
const BMP_HEADER_SIZES = [12, 40, 52, 56, 64, 108, 124];

/** Whether the chunks lead to the closing one, which a file that was cut short lacks. */
function isWholePng(bytes: Buffer): boolean {
  for (let offset = 8; offset + 12 <= bytes.length; offset += 12 + bytes.readUInt32BE(offset)) {
    if (bytes.toString('latin1', offset + 4, offset + 8) === 'IEND') return true;
  }
  return false;
}

async function isImage(content: Uint8Array): Promise<boolean> {
  const { imageMeta } = await import('image-meta');
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  try {
    const { type = '', width, height } = imageMeta(bytes);
    if (!FORMATS.includes(type) || !width || !height) return false;
    // A bitmap's signature is just "BM", with which a text may start too.
    if (type === 'bmp') return BMP_HEADER_SIZES.includes(bytes.readUInt32LE(14));
    return type !== 'png' || isWholePng(bytes);
  } catch {
    return false;
  }
}

export function imageType(rules: TypeRules): FieldType<Upload | string> {
  const readUpload = uploadReader(rules, rules.extensions ?? EXTENSIONS);
  return {
    ...fileType(rules),
    kind: 'image',
    label: 'image upload',
    async parse(input: unknown): Promise<Upload> {
      const upload = readUpload(input);
      if (!(await isImage(upload.bytes))) throw refusal('invalidImage');
      return upload;
    },
  };
}
