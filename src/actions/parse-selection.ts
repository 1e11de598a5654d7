// Reads `?fields=` and `?expand=`.
import { LRUCache } from 'lru-cache';
import type { Runtime } from '../context/runtime.js';
import { ValidationError } from '../errors/client.js';
import { type Limits, limitExceeded } from '../errors/limits.js';
import { message } from '../errors/message.js';
import type { Serializer } from '../registry/compiled.js';
import { defaultNestedSerializer, defaultSelection, isListOfRows, isOnRequest } from '../store/default-selection.js';
import type { Selected, Selection } from '../store/selection.js';

/** Names, each with those below it. `whole` says that a path ended there. */
interface PathTree {
  readonly below: Map<string, PathTree>;
  whole: boolean;
}

const newTree = (): PathTree => ({ below: new Map(), whole: false });

function parseTree(text: string, limits: Limits): PathTree | undefined {
  const root = newTree();
  let size = 0;
  for (const path of text.split(',')) {
    if (path.trim() === '') continue;
    const names = path.split('.');
    if (names.length > limits.depth + 1) throw limitExceeded(limits, 'depth');
    let node = root;
    for (const name of names.map((part) => part.trim())) {
      const next = node.below.get(name) ?? newTree();
      if (!node.below.has(name) && ++size > limits.fields) throw limitExceeded(limits, 'fields');
      node.below.set(name, next);
      node = next;
    }
    node.whole = true;
  }
  return size > 0 ? root : undefined;
}

function checkNames(
  serializer: Serializer,
  tree: PathTree | undefined,
  parameter: 'fields' | 'expand',
  path: string,
): void {
  for (const [name, { below }] of tree?.below ?? []) {
    const field = serializer.fields.get(name);
    const params = { name: (path + name).slice(0, 200) };
    if (!field?.readable) throw new ValidationError({ [parameter]: message('unknownField', params) });
    const target = field.kind === 'value' ? undefined : field.target;
    if (target) checkNames(target, tree?.below.get(name), parameter, `${path}${name}.`);
    else if (below.size > 0 || (parameter === 'expand' && !isOnRequest(field, true))) {
      throw new ValidationError({ [parameter]: message('notExpandable', params) });
    }
  }
}

/** With `all`, the default fields are read beside those that `fields` names. */
function select(
  serializer: Serializer,
  fields: PathTree | undefined,
  expand: PathTree | undefined,
  all: boolean,
  inList: boolean,
): Selection {
  if (all && !fields?.below.size && !expand?.below.size) return defaultSelection(serializer, inList);
  const items: Selected[] = [];
  for (const field of serializer.fields.values()) {
    const named = fields?.below.get(field.name);
    const expanded = expand?.below.get(field.name);
    if (!field.readable || !(named || (all && (expanded || !isOnRequest(field, inList))))) continue;
    const asObjects = (expanded || named?.below.size) && field.kind !== 'value';
    const target = asObjects ? field.target : defaultNestedSerializer(field);
    const selection = target && select(target, named, expanded, !named || named.whole, isListOfRows(field));
    items.push({ as: field.name, field, selection });
  }
  return { serializer, items };
}

const caches = new WeakMap<Runtime['registry'], LRUCache<string, Selection>>();

export function selectionFor(
  { registry, limits }: Runtime,
  serializer: Serializer,
  fields = '',
  expand = '',
  inList = false,
): Selection {
  if (!fields && !expand) return defaultSelection(serializer, inList);
  const cache =
    caches.get(registry) ??
    new LRUCache({ max: 500, maxSize: 100_000, sizeCalculation: (_selection, key) => key.length });
  caches.set(registry, cache);
  const key = `${serializer.id} ${inList} ${fields.length} ${fields}${expand}`;
  let selection = cache.get(key);
  if (!selection) {
    const named = parseTree(fields, limits);
    const expanded = parseTree(expand, limits);
    checkNames(serializer, named, 'fields', '');
    checkNames(serializer, expanded, 'expand', '');
    selection = select(serializer, named, expanded, !named, inList);
    cache.set(key, selection);
  }
  return selection;
}
