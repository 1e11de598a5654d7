import { extname } from 'node:path';

const SHOWN: ReadonlyMap<string, string> = new Map([
  ['.png', 'image/png'],
  ['.jpg', 'image/jpeg'],
  ['.jpeg', 'image/jpeg'],
  ['.gif', 'image/gif'],
  ['.webp', 'image/webp'],
  ['.avif', 'image/avif'],
  ['.bmp', 'image/bmp'],
  ['.ico', 'image/vnd.microsoft.icon'],
  ['.tif', 'image/tiff'],
  ['.tiff', 'image/tiff'],
  ['.mp3', 'audio/mpeg'],
  ['.ogg', 'audio/ogg'],
  ['.wav', 'audio/wav'],
  ['.flac', 'audio/flac'],
  ['.mp4', 'video/mp4'],
  ['.webm', 'video/webm'],
]);

/** A file's type, if a browser shows that but never runs it. Anything else, SVG and PDF included, is a download. */
export const shownMediaType = (name: string): string | undefined => SHOWN.get(extname(name).toLowerCase());
