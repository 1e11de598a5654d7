import { columnType, createType } from '../fields/index.js';
import type { Column, Model, Relation } from '../models/metadata.js';
import { own } from '../models/values.js';
import { type Compilation, keyColumns, targetOf } from './catalog.js';
import type { KeyPart, Policy, Serializer } from './compiled.js';
import type { ColumnOperand, Rule, Step } from './conditions.js';
import type { SerializerDeclaration } from './declarations.js';
import { ErrorLocation } from './error-location.js';
import { type FieldList, listFields, respell } from './field-list.js';
import type { FieldRules } from './field-rules.js';
import type { FileColumns } from './file-columns.js';
import type { PathResolver } from './where.js';

export function serializerLocation({ model, layers }: SerializerDeclaration): ErrorLocation {
  return new ErrorLocation(`Serializer ${layers.at(-1)?.name ?? model ?? layers[0]?.name}`);
}

export function asSerializer(value: unknown, location: ErrorLocation): SerializerDeclaration {
  if ((value as SerializerDeclaration | undefined)?.declares === 'serializer') return value as SerializerDeclaration;
  return location.fail('this is not a serializer. Make one with serializer() or plainSerializer().');
}

/** What the declarations of one version share while they compile. As an `PathResolver`, it sees what a caller may. */
export class VersionScope implements PathResolver {
  readonly serializers = new Map<SerializerDeclaration, Serializer>();
  /** By model: the serializer of its first viewset. */
  readonly primary = new Map<string, SerializerDeclaration>();
  /** By model: the name of that viewset. */
  readonly primaryResource = new Map<string, string>();
  /** By model: its first viewset that can read, and the serializer that it reads with. Relations borrow that one. */
  readonly readers = new Map<string, { readonly resource: string; readonly serializer: SerializerDeclaration }>();
  /** The names of viewsets' serializers, which must not depend on whether a relation reaches one first. */
  readonly nameHints = new Map<SerializerDeclaration, string>();
  /** For the serializers of built-in creates: whether every one stores the client's input alone, with no hook. */
  readonly createsFromInput = new Map<SerializerDeclaration, boolean>();
  /** What this version puts in a serializer's place. */
  readonly replacements = new Map<SerializerDeclaration, SerializerDeclaration>();
  /** By model: the viewset that keeps its rows from some callers, while no policy says who may see them. */
  readonly restrictedViewSets = new Map<string, string>();
  /** Serializers that `depth` made, by model and depth. */
  readonly derived = new Map<string, SerializerDeclaration>();
  /** By model: the first viewset or relation that was found to serve its rows. */
  readonly served = new Map<string, string>();
  /** The columns that some serializer declares with `field.password`. */
  readonly passwordColumns = new Set<Column>();
  private readonly lists = new Map<SerializerDeclaration, FieldList>();

  constructor(
    readonly compilation: Compilation,
    private readonly policies: ReadonlyMap<string, Policy>,
    readonly fieldRules: FieldRules,
    readonly files: FileColumns,
  ) {}

  policy(model: Model): Policy {
    return this.policies.get(model.name) as Policy;
  }

  modelOf(declaration: SerializerDeclaration): Model | undefined {
    return declaration.model === undefined
      ? undefined
      : this.compilation.model(declaration.model, serializerLocation(declaration));
  }

  resolve(value: unknown, location: ErrorLocation): SerializerDeclaration {
    const declaration = asSerializer(value, location);
    return this.replacements.get(declaration) ?? declaration;
  }

  fieldList(declaration: SerializerDeclaration): FieldList {
    const known = this.lists.get(declaration);
    if (known) return known;
    const [model, location] = [this.modelOf(declaration), serializerLocation(declaration)];
    const list = respell(
      listFields(declaration, model && this.policy(model), location),
      this.compilation.spell,
      location,
    );
    this.lists.set(declaration, list);
    return list;
  }

  /** Gathers field rules before any field compiles, since a path may end in a field of a later serializer. */
  collectFieldRules(declaration: SerializerDeclaration, seen: Set<SerializerDeclaration>): void {
    if (seen.has(declaration)) return;
    seen.add(declaration);
    const model = this.modelOf(declaration);
    for (const [name, field] of this.fieldList(declaration).fields) {
      const location = serializerLocation(declaration).at(`field "${name}"`);
      const { source = name, expand, createMissing } = field.options;
      const target = field.declares === 'nested' ? field.serializer : expand;
      if (target) this.collectFieldRules(this.resolve(target(), location), seen);
      if (typeof createMissing === 'function') this.collectFieldRules(this.resolve(createMissing(), location), seen);
      if (!model || field.declares === 'computed' || field.declares === 'sql') continue;
      this.files.add(model, source, field);
      const password = field.declares === 'typed' && field.isPassword && own(model.columns, source);
      if (password) this.passwordColumns.add(password);
      for (const kind of ['canRead', 'canWrite'] as const) {
        const declared = field.options[kind];
        if (declared !== undefined)
          this.fieldRules.add(model, source, kind, this.fieldRules.compile(model, declared, location.at(kind)));
      }
    }
  }

  /** The serializers' write rules on the other end of the links that these steps change. A join row has two such ends. */
  farWriteRules([{ relation, to }, through]: readonly [Step, ...Step[]]): Rule[] {
    const ends = relation.owner ? [] : [relation.opposite, ...(through ? [through.relation.name] : [])];
    return ends.flatMap((end) => this.fieldRules.ofSerializers(to, end, 'canWrite'));
  }

  /** A column under all its read rules. */
  operand(model: Model, column: Column): ColumnOperand {
    return { kind: 'column', column, readRules: this.fieldRules.of(model, column.name, 'canRead') };
  }

  serve(model: Model | undefined, reason: string): void {
    if (model && !this.served.has(model.name)) this.served.set(model.name, reason);
  }

  step(from: Model, relation: Relation): Step {
    const to = targetOf(this.compilation.models, relation);
    this.serve(to, `through ${from.name}.${relation.name}`);
    const farReadRules = own(to.relations, relation.opposite)?.owner
      ? this.fieldRules.of(to, relation.opposite, 'canRead')
      : (relation.joinTable ? this.fieldRules.ofPolicy(to, relation.opposite) : []).flatMap(
          ({ canRead }) => canRead ?? [],
        );
    const readRules = this.fieldRules.of(from, relation.name, 'canRead');
    return { relation, from, to, readRules, farReadRules: farReadRules.length > 0 ? farReadRules : undefined };
  }

  /** A step that a declaration takes, which must not bypass a viewset's permissions. */
  follow(from: Model, relation: Relation, location: ErrorLocation): Step {
    const viewSet = this.restrictedViewSets.get(relation.target);
    if (viewSet) {
      location.fail(
        `it is a relation to ${relation.target}, whose viewset "${viewSet}" has permissions or a scope. Say who may see those rows: ` +
          `add policy('${relation.target}', { scope: … }) to "policies", with scope: true if anyone may.`,
      );
    }
    return this.step(from, relation);
  }

  keyPart(model: Model, column: Column, shownBy = this.primary.get(model.name)): KeyPart {
    const shown = [...(shownBy ? this.fieldList(shownBy).fields : [])].find(
      ([name, { options }]) => (options.source ?? name) === column.name,
    );
    const { kind, rules } = columnType(column, this.compilation.provider);
    // A key is looked up, not validated: whatever is stored can be named.
    const type = createType(kind, kind === 'text' ? { trim: false, allowBlank: true } : rules);
    return { name: shown?.[0] ?? this.compilation.spell(column.name), column, type };
  }

  key(model: Model, shownBy?: SerializerDeclaration): KeyPart[] {
    return keyColumns(model).map((column) => this.keyPart(model, column, shownBy));
  }
}
