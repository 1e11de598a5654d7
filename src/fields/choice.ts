import { StartupError } from '../errors/startup.js';
import type { FieldType, TypeRules } from './field-type.js';
import { refusal } from './refusal.js';
import { asText } from './text.js';

const MOST_NAMED = 20;

export function choiceValues({ choices = [] }: TypeRules): readonly string[] {
  return Array.isArray(choices) ? choices : Object.keys(choices);
}

export function choiceType(rules: TypeRules): FieldType<string> {
  const values = choiceValues(rules);
  if (values.length === 0) {
    throw new StartupError('A choice field needs the rule "choices": a list of values, or labels by value.');
  }
  const accepted = new Set(rules.allowBlank ? [...values, ''] : values);
  const choices = [...values.slice(0, MOST_NAMED), ...(values.length > MOST_NAMED ? ['…'] : [])].join(', ');
  return {
    kind: 'choice',
    rules,
    scalar: 'String',
    label: 'choice',
    parse(input: unknown): string {
      const text = asText(input);
      if (text === undefined || !accepted.has(text)) throw refusal('choice', { choices });
      return text;
    },
    represent: String,
    jsonSchema: () => ({ type: 'string', enum: [...accepted] }),
  };
}
