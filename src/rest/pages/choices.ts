import { selectionFor } from '../../actions/index.js';
import type { Json } from '../../models/values.js';
import type { RelationField, Serializer } from '../../registry/compiled.js';
import { asRow, displayText, fieldShowing } from './keys.js';
import type { PageContext } from './page-context.js';

export type Choice = readonly [value: string, label: string];

export interface RelationChoices {
  readonly choices: readonly Choice[];
  /** How the page's script finds the rows that did not fit. Absent when all did. */
  readonly finder?: { readonly url: string; readonly key: string; readonly label: string };
}

const MOST_CHOICES = 100;

/** The field by which people would know a row. */
export function labelField({ fields }: Serializer): string | undefined {
  const texts = [...fields.values()]
    .filter((field) => field.readable && field.kind === 'value' && ['text', 'slug', 'email'].includes(field.type.kind))
    .map((field) => field.name);
  return texts.find((name) => /^(name|title|label|username)$/i.test(name)) ?? texts[0];
}

export function choiceOf(key: Json | undefined, label: Json | undefined): Choice {
  const [value, text] = [displayText(key), displayText(label).slice(0, 80)];
  return [value, text && text !== value ? `${text} (${value})` : value];
}

/**
 * The rows that a relation may point at, read through the target's own list so that the page shows nothing that
 * the caller could not list. Undefined when the key has to be typed.
 */
export async function relationChoices(page: PageContext, field: RelationField): Promise<RelationChoices | undefined> {
  const { runtime, version } = page.request.caller;
  const [part, ...otherParts] = field.key;
  const model = field.steps.at(-1)?.to;
  const resource = [...version.resources.values()].find(({ actions }) => actions.get('list')?.output?.model === model);
  const serializer = resource?.actions.get('list')?.output;
  const key = serializer && part && otherParts.length === 0 && fieldShowing(serializer, part)?.name;
  if (!resource || !key) return undefined;

  const label = labelField(serializer) ?? key;
  const fields = [...new Set([key, label])].join(',');
  const result = await page.read(resource, 'list', {
    select: (output) => selectionFor(runtime, output, fields),
    window: () => ({ first: Math.min(MOST_CHOICES, resource.listing?.maxPageSize ?? MOST_CHOICES) }),
  });
  if (!Array.isArray(result?.data)) return undefined;
  const choices = result.data.map(asRow).map((row) => choiceOf(row?.[key], row?.[label]));
  if (!result.page?.hasNext) return { choices };
  const route = resource.listing?.search && page.routeOf(resource, 'list');
  return route ? { choices, finder: { url: page.url(route), key, label } } : undefined;
}
