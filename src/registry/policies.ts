import type { Column, Model, Relation } from '../models/metadata.js';
import { isPlainObject, own } from '../models/values.js';
import { type Compilation, columnsOf, targetOf } from './catalog.js';
import type { DeleteRule, Policy } from './compiled.js';
import type { Rule } from './conditions.js';
import type { PolicyDeclaration, RuleDeclaration } from './declarations.js';
import { ErrorLocation } from './error-location.js';
import { memberNames } from './where.js';

const schemaRules = {
  Cascade: 'cascade',
  Restrict: 'protect',
  NoAction: 'protect',
  SetNull: 'setNull',
  SetDefault: 'setDefault',
} as const satisfies Record<NonNullable<Relation['onDelete']>, DeleteRule>;

const ruleNames = ['scope', 'canCreate', 'canUpdate', 'afterUpdate', 'canDelete'] as const;
const deleteRules: readonly string[] = ['cascade', 'protect', 'setNull', 'setDefault', 'doNothing'];

function softDeleteColumn(model: Model, name: string, location: ErrorLocation): Column {
  const column =
    own(model.columns, name) ?? location.unknown(`column of ${model.name}`, name, Object.keys(model.columns));
  if (column.type === 'Boolean' ? !column.nullable : column.type === 'DateTime' && column.nullable) return column;
  return location.fail(`"${name}" cannot mark a deleted row. Name a Boolean column, or an optional DateTime.`);
}

function onDelete(
  compilation: Compilation,
  model: Model,
  stated: Readonly<Record<string, DeleteRule>>,
  location: ErrorLocation,
): Policy['onDelete'] {
  const inbound = Object.values(model.relations).filter(
    (relation) => !relation.owner && !relation.joinTable && !targetOf(compilation.models, relation).view,
  );
  const names = inbound.map(({ name }) => name);
  for (const name of Object.keys(stated)) {
    if (!names.includes(name)) location.unknown(`relation whose rows point at ${model.name}`, name, names);
  }
  return inbound.map((relation) => {
    const target = targetOf(compilation.models, relation);
    const opposite = target.relations[relation.opposite] as Relation;
    const declared = own(stated, relation.name);
    const columns = columnsOf(target, relation.to);
    const here = location.at(`onDelete.${relation.name}`);
    if (declared && !deleteRules.includes(declared)) here.unknown('rule', declared, deleteRules);
    if (declared === 'setNull' && !columns.some((column) => column.nullable)) {
      here.fail(`${target.name}.${opposite.name} is required. Make it optional, or choose another rule.`);
    }
    if (declared === 'setDefault' && !columns.every((column) => column.default && 'value' in column.default)) {
      here.fail(`${target.name}.${relation.to.join(', ')} has no @default value. Give it one, or choose another rule.`);
    }
    const rule = declared ?? schemaRules[opposite.onDelete ?? (opposite.nullable ? 'SetNull' : 'Restrict')];
    return { relation, rule, declared: declared !== undefined };
  });
}

/** Those of the named rules that are stated. */
function compileRules<Name extends string>(
  compilation: Compilation,
  model: Model,
  options: { readonly [Key in Name]?: RuleDeclaration },
  names: readonly Name[],
  location: ErrorLocation,
): { [Key in Name]?: Rule } {
  const rules: { [Key in Name]?: Rule } = {};
  for (const name of names) {
    const declared = options[name];
    if (declared !== undefined) rules[name] = compilation.rule(model, declared, location.at(name));
  }
  return rules;
}

function compileFields(
  compilation: Compilation,
  model: Model,
  stated: PolicyDeclaration['options'],
  location: ErrorLocation,
): Policy['fields'] {
  const fields = 'fields' in stated ? stated.fields : {};
  if (!fields)
    return location.fail('"fields" is undefined. Give it a value or leave it out, and look for an import cycle.');
  const entries = Object.entries(fields).map(([name, options]) => {
    const here: ErrorLocation = location.at(`field "${name}"`);
    if (!memberNames(model).includes(name))
      location.at('fields').unknown(`field of ${model.name}`, name, memberNames(model));
    if (!isPlainObject(options)) here.fail('give it an object with "canRead", "canWrite" or "createOnly".');
    here.checkOptions(options, ['canRead', 'canWrite', 'createOnly']);
    if ('createOnly' in options && typeof options.createOnly !== 'boolean')
      here.fail('"createOnly" takes true or false. For a condition, use "canWrite".');
    if (options.canRead !== undefined && model.key?.columns.includes(name))
      here.fail('links and cursors carry the key, so it cannot have "canRead". Hide the rows by "scope".');
    return [
      name,
      { ...compileRules(compilation, model, options, ['canRead', 'canWrite'], here), createOnly: options.createOnly },
    ];
  });
  return Object.fromEntries(entries);
}

function compilePolicy(compilation: Compilation, model: Model, options: PolicyDeclaration['options']): Policy {
  const { softDelete, onChange } = options;
  const location = new ErrorLocation(`Policy of ${model.name}`);
  if (onChange !== undefined && typeof onChange !== 'function') location.fail('"onChange" takes a function.');
  return {
    ...compileRules(compilation, model, options, ruleNames, location),
    model,
    fields: compileFields(compilation, model, options, location),
    onChange,
    softDelete: softDelete === undefined ? undefined : softDeleteColumn(model, softDelete, location),
    onDelete: onDelete(compilation, model, options.onDelete ?? {}, location),
  };
}

export function compilePolicies(
  compilation: Compilation,
  declarations: readonly PolicyDeclaration[],
): Map<string, Policy> {
  const stated = new Map<string, PolicyDeclaration['options']>();
  for (const declaration of declarations) {
    if (declaration?.declares !== 'policy')
      new ErrorLocation('createApi, policies').fail('make each one with policy().');
    const location = new ErrorLocation(`Policy of ${declaration.model}`);
    compilation.model(declaration.model, location);
    location.checkOptions(declaration.options, [...ruleNames, 'fields', 'onChange', 'softDelete', 'onDelete']);
    if (stated.has(declaration.model)) location.fail('the model has two policies. Merge them into one.');
    stated.set(declaration.model, declaration.options);
  }
  const models = Object.values(compilation.models.models);
  return new Map(models.map((model) => [model.name, compilePolicy(compilation, model, stated.get(model.name) ?? {})]));
}

/** Names every model that some version serves without a policy. */
export function requirePolicies(
  declarations: readonly PolicyDeclaration[],
  versions: readonly { readonly served: ReadonlyMap<string, string> }[],
): void {
  const missing = new Map(versions.flatMap(({ served }) => [...served]));
  for (const { model } of declarations) missing.delete(model);
  const [first] = missing.keys();
  if (first === undefined) return;
  const models = [...missing].map(([model, reason]) => `${model} (${reason})`).join(', ');
  new ErrorLocation('createApi, requirePolicies').fail(
    `these models are served but have no policy: ${models}. Add one for each to "policies", ` +
      `such as policy('${first}', { scope: … }), with scope: true if anyone may see its rows.`,
  );
}

/** Whether some caller may not see some row. */
export function hidesRows({ scope, softDelete }: Policy): boolean {
  return softDelete !== undefined || (scope !== undefined && !(scope.fixed?.kind === 'constant' && scope.fixed.value));
}
