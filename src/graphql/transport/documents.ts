import type { DocumentNode } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Limits } from '../../errors/limits.js';
import { VARIANTS } from '../execution/selected-fields.js';
import { checkDocument, parseWithinLimits } from './document-limits.js';

/** In characters of text. A document's tree and plans take about a hundred bytes for each. */
const CACHE_SIZE = 200_000;
const SIZE_OF_A_PLANNED_FIELD = 4;

/** Parsed documents by their text. Validation results and plans hang on a document, and go when it does. */
export class DocumentCache {
  readonly #cache = new LRUCache<string, DocumentNode>({
    max: 1000,
    maxSize: CACHE_SIZE,
    maxEntrySize: CACHE_SIZE / 5,
  });
  readonly #withinLimits = new WeakSet<DocumentNode>();
  readonly #valid = new WeakSet<DocumentNode>();

  constructor(private readonly limits: Limits) {}

  parse(text: string): DocumentNode {
    const known = this.#cache.get(text);
    if (known) return known;
    const { document, fields } = parseWithinLimits(text, this.limits);
    this.#withinLimits.add(document);
    this.#cache.set(text, document, { size: text.length + fields * VARIANTS * SIZE_OF_A_PLANNED_FIELD });
    return document;
  }

  /** Applies the limits to a document that may come from a plugin's parser or store. */
  check(document: DocumentNode): void {
    if (this.#withinLimits.has(document)) return;
    checkDocument(document, this.limits);
    this.#withinLimits.add(document);
  }

  markValid(document: DocumentNode): void {
    this.#valid.add(document);
  }

  /** The document, if it has been validated before. */
  valid(text: string): DocumentNode | undefined {
    const known = this.#cache.get(text);
    return known && this.#valid.has(known) ? known : undefined;
  }
}
