// The data-* attributes written here are read by assets/page.js, which turns a form into a request body.
import type { FieldType } from '../../fields/field-type.js';
import { type Json, own } from '../../models/values.js';
import type { Field, InputRules, RelationField, Serializer, ValueField } from '../../registry/compiled.js';
import { type Choice, choiceOf, labelField, relationChoices } from './choices.js';
import { type Attributes, attributes, type Content, type Html, html, labelOf, prose } from './html.js';
import { asRow, displayText, type JsonRow, nameOfPart } from './keys.js';
import type { PageContext } from './page-context.js';

export interface FormShape {
  /** The stored row, when the form changes one. */
  readonly row?: JsonRow;
  /** A field that is not asked for, because the path or the enclosing row gives it. */
  readonly given?: Field;
  /** The names of the enclosing objects, each with a dot after it. */
  readonly path?: string;
  /** Whether a password is being given rather than chosen. */
  readonly login?: boolean;
}

interface WidgetOptions {
  readonly page: PageContext;
  readonly rules: InputRules;
  readonly value: Json | undefined;
  readonly shape: FormShape;
  /** For the control itself. */
  readonly common: Attributes;
}

interface Widget {
  readonly control: Content;
  readonly hint?: string;
  readonly checkbox?: boolean;
}

const DEEPEST_NESTING = 3;
const INPUT_TYPES: Readonly<Record<string, string>> = { email: 'email', url: 'url', date: 'date' };
const PLACEHOLDERS: Readonly<Record<string, string>> = { dateTime: '2030-01-31T13:45:00Z', time: '13:45:00' };

export function options(choices: readonly Choice[], chosen: readonly string[]): Html {
  return html`${choices.map(
    ([value, label]) => html`<option${attributes({ value, selected: chosen.includes(value) })}>${label}</option>`,
  )}`;
}

export function yesOrNo(page: PageContext): Choice[] {
  return [
    ['true', page.text('pageYes')],
    ['false', page.text('pageNo')],
  ];
}

export function typeChoices(page: PageContext, { kind, rules: { choices } }: FieldType): Choice[] | undefined {
  if (kind === 'boolean') return yesOrNo(page);
  if (kind !== 'choice' || !choices) return undefined;
  return Array.isArray(choices) ? choices.map((value: string) => [value, value]) : Object.entries(choices);
}

/** How the script turns a control's text into JSON. */
function readingOf({ scalar, kind }: FieldType): string {
  if (scalar === 'JSON' || kind === 'list') return 'json';
  if (scalar === 'Boolean') return 'boolean';
  return scalar === 'Int' || scalar === 'Float' ? 'number' : 'text';
}

function jsonWidget({ page, value, common }: WidgetOptions): Widget {
  const text = value === undefined || value === null ? '' : JSON.stringify(value, null, 2);
  const control = html`<textarea${attributes(common)} data-read="json" rows="4" spellcheck="false">${text}</textarea>`;
  return { control, hint: page.text('pageJson') };
}

function fileWidget({ kind }: FieldType, { page, value, rules, common }: WidgetOptions): Widget {
  const picker = html`<input${attributes({ ...common, type: 'file', accept: kind === 'image' && 'image/*' })}>`;
  const remover = html`<label class="tick"><input type="checkbox" data-remove> ${page.text('pageRemoveFile')}</label>`;
  return { control: [picker, Boolean(value) && rules.allowNull && remover] };
}

function valueWidget(field: ValueField, slot: WidgetOptions): Widget {
  const { type } = field;
  const { page, value, rules, shape } = slot;
  const common = { ...slot.common, 'data-read': readingOf(type) };
  if (type.kind === 'file' || type.kind === 'image') return fileWidget(type, slot);
  if (common['data-read'] === 'json') return jsonWidget(slot);
  if (type.kind === 'boolean' && !rules.allowNull && (typeof value === 'boolean' || rules.required)) {
    return {
      control: html`<input${attributes({ ...common, type: 'checkbox', checked: value === true })}>`,
      checkbox: true,
    };
  }
  const text = displayText(value);
  const choices = typeChoices(page, type);
  if (choices) {
    const offered: Choice[] = rules.allowNull || !text ? [['', '—'], ...choices] : choices;
    return { control: html`<select${attributes(common)}>${options(offered, [text])}</select>` };
  }
  if ((!field.readable && /passw|secret/i.test(field.name + field.source)) || /^password$/i.test(field.name)) {
    const autocomplete = shape.login ? 'current-password' : 'new-password';
    return { control: html`<input${attributes({ ...common, type: 'password', autocomplete })}>` };
  }
  // Parsers drop a line break that directly follows the opening tag.
  if ((type.rules.maxLength ?? 0) > 255 || /[\r\n]/.test(text) || text.length > 255) {
    return { control: html`<textarea${attributes(common)} rows="4">\n${text}</textarea>` };
  }
  const look = { type: INPUT_TYPES[type.kind] ?? 'text', placeholder: PLACEHOLDERS[type.kind], value: text };
  return {
    control: html`<input${attributes({ ...common, ...look, autocomplete: shape.login ? 'username' : 'off' })}>`,
  };
}

/** The rows that a relation points at now, whether they read as keys or as objects. */
function currentChoices({ key: [part], target }: RelationField, value: Json | undefined): Choice[] {
  const items: readonly Json[] = Array.isArray(value) ? value : value === undefined || value === null ? [] : [value];
  return items.map((item) => {
    const row = asRow(item);
    if (!row || !target || !part) return choiceOf(item, undefined);
    return choiceOf(row[nameOfPart(target, part) ?? part.name], row[labelField(target) ?? '']);
  });
}

async function linkWidget(field: RelationField, slot: WidgetOptions): Promise<Widget> {
  const { page, rules, value } = slot;
  const [part, ...otherParts] = field.key;
  // Slugs that are typed freely may hold commas.
  if (!part || otherParts.length > 0 || (field.createMissing && field.many)) return jsonWidget(slot);
  const common = { ...slot.common, 'data-read': readingOf(part.type), 'data-many': field.many };
  const current = currentChoices(field, value);
  const chosen = current.map(([key]) => key);
  const found = field.createMissing ? undefined : await relationChoices(page, field);
  if (!found) {
    const control = html`<input${attributes({ ...common, type: 'text', value: chosen.join(', ') })}>`;
    return { control, hint: field.many ? page.text('pageKeys') : undefined };
  }
  const { choices, finder } = found;
  const blank: Choice[] = !field.many && (rules.allowNull || chosen.length === 0) ? [['', '—']] : [];
  const offered = [...blank, ...current.filter(([key]) => !choices.some(([other]) => other === key)), ...choices];
  const look = field.many ? { multiple: true, size: Math.max(2, Math.min(offered.length, 6)) } : {};
  const prompt = page.text('pageFind', { name: labelOf(field.name) });
  const search = { type: 'search', 'data-finder': JSON.stringify(finder), placeholder: prompt, 'aria-label': prompt };
  return {
    control: [
      finder && html`<input${attributes(search)}>`,
      html`<select${attributes({ ...common, ...look })}>${options(offered, chosen)}</select>`,
    ],
    hint: field.many ? page.text('pageChooseSeveral') : undefined,
  };
}

/** What an emptied control sends. */
function emptyOf(field: Field, rules: InputRules, editing: boolean): string {
  const blankable = field.kind === 'value' && field.type.rules.allowBlank === true;
  if (rules.allowNull) return 'null';
  return blankable || (editing && field.readable) ? 'blank' : 'omit';
}

function startingValue(field: Field, row: JsonRow | undefined): Json | undefined {
  if (row) return own(row, field.name);
  const stored = field.kind === 'value' ? field.operand?.column.default : undefined;
  const value = field.input?.default ?? (stored && 'value' in stored ? stored.value : undefined);
  const plain = typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
  return plain && field.kind === 'value' && field.type.kind !== 'json' ? value : undefined;
}

async function nestedGroup(
  field: Field,
  target: Serializer,
  { page, rules, value, shape }: WidgetOptions,
): Promise<Html> {
  const name = `${shape.path ?? ''}${field.name}`;
  const row = asRow(value);
  const back = field.kind === 'relation' ? field.steps.at(-1)?.relation.opposite : undefined;
  const given = [...target.fields.values()].find(({ kind, source }) => kind === 'relation' && source === back);
  const inner = await fieldControls(page, target, { row, given, path: `${name}.` });
  const optional = rules.allowNull || (!rules.required && !row);
  const toggle = attributes({ type: 'checkbox', 'data-toggle': true, autocomplete: 'off', checked: row !== undefined });
  const legend = optional
    ? html`<label class="tick"><input${toggle}> ${labelOf(field.name)}</label>`
    : labelOf(field.name);
  const group = { 'data-field': name, 'data-required': rules.required, 'data-stored': row !== undefined };
  return html`<fieldset${attributes({ ...group, disabled: optional && !row })}>
<legend>${legend}</legend><div class="errors"></div>${inner}</fieldset>`;
}

async function fieldControl(page: PageContext, field: Field, rules: InputRules, shape: FormShape): Promise<Html> {
  const id = page.newId();
  const name = `${shape.path ?? ''}${field.name}`;
  const required = rules.required && (field.readable || !shape.row);
  const common = {
    id,
    name,
    'aria-required': required && 'true',
    'aria-describedby': `${id}-errors ${id}-hint`,
    'data-empty': emptyOf(field, rules, shape.row !== undefined),
  };
  const slot: WidgetOptions = { page, rules, shape, common, value: startingValue(field, shape.row) };
  const links = field.kind === 'relation' && field.write !== 'nested';
  const depth = name.split('.').length;
  if (field.kind !== 'value' && !links && field.target && !field.many && depth < DEEPEST_NESTING) {
    return nestedGroup(field, field.target, slot);
  }
  const plain = field.kind === 'value' ? valueWidget(field, slot) : jsonWidget(slot);
  const { control, hint, checkbox } = links ? await linkWidget(field, slot) : plain;
  const label = html`<label for="${id}">${labelOf(field.name)}</label>`;
  const mark =
    required && !checkbox && html`<span class="required" aria-hidden="true">${page.text('pageRequired')}</span>`;
  return html`<div class="field" data-field="${name}"${attributes({ 'data-required': rules.required })}>
${checkbox ? html`<div class="tick">${control} ${label}</div>` : [label, mark, control]}
<div class="errors" id="${id}-errors"></div>
<div class="hint" id="${id}-hint">${prose([field.description, hint].filter(Boolean).join(' '))}</div></div>`;
}

/** One labelled control for each writable field. */
export async function fieldControls(page: PageContext, serializer: Serializer, shape: FormShape): Promise<Html> {
  const controls: Html[] = [];
  for (const field of serializer.fields.values()) {
    const { input } = field;
    if (!input || field.name === shape.given?.name || (input.createOnly && shape.row)) continue;
    controls.push(await fieldControl(page, field, input, shape));
  }
  return html`${controls}`;
}
