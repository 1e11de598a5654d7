// An operation as a tree of requested fields, with fragments merged and `@skip` and `@include` applied.
import {
  type DirectiveNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  getNamedType,
  isAbstractType,
  isObjectType,
  Kind,
  type NamedTypeNode,
  type OperationDefinitionNode,
  type SelectionNode,
  type SelectionSetNode,
  visit,
} from 'graphql';
import { type GeneratedField, generatedAs, type SchemaField } from '../field-meta.js';
import type { Arguments } from '../options.js';

export type Fragments = Readonly<Record<string, FragmentDefinitionNode>>;

/** How many combinations of `@skip` and `@include` are remembered for one operation. */
export const VARIANTS = 4;

interface DocumentScope {
  readonly schema: GraphQLSchema;
  readonly fragments: Fragments;
  /** The variables of `@skip` and `@include` that are true. */
  readonly raised: ReadonlySet<string>;
}

/** The key under which a finished value is kept. An object cannot be trusted to hold `__proto__`. */
export function slotOf(responseName: string): string {
  return responseName === '__proto__' ? '#proto' : responseName;
}

function conditionOf(directive: DirectiveNode): boolean | string | undefined {
  if (directive.name.value !== 'skip' && directive.name.value !== 'include') return undefined;
  const value = directive.arguments?.[0]?.value;
  if (value?.kind === Kind.VARIABLE) return value.name.value;
  return value?.kind === Kind.BOOLEAN && value.value;
}

function isIncluded({ directives = [] }: SelectionNode, { raised }: DocumentScope): boolean {
  return directives.every((directive) => {
    const condition = conditionOf(directive);
    if (condition === undefined) return true;
    return (typeof condition === 'string' ? raised.has(condition) : condition) === (directive.name.value === 'include');
  });
}

function applies(condition: NamedTypeNode | undefined, type: GraphQLObjectType, { schema }: DocumentScope): boolean {
  const named = condition ? schema.getType(condition.name.value) : type;
  return named === type || (isAbstractType(named) && schema.isSubType(named, type));
}

function collect(
  scope: DocumentScope,
  type: GraphQLObjectType,
  sets: readonly SelectionSetNode[],
): Map<string, SelectedField> {
  const groups = new Map<string, [FieldNode, ...FieldNode[]]>();
  const spread = new Set<string>();
  const walk = ({ selections }: SelectionSetNode): void => {
    for (const node of selections) {
      if (!isIncluded(node, scope)) continue;
      if (node.kind === Kind.FIELD) {
        const key = (node.alias ?? node.name).value;
        if (!groups.get(key)?.push(node)) groups.set(key, [node]);
      } else if (node.kind === Kind.INLINE_FRAGMENT) {
        if (applies(node.typeCondition, type, scope)) walk(node.selectionSet);
      } else if (!spread.has(node.name.value)) {
        spread.add(node.name.value);
        const fragment = scope.fragments[node.name.value];
        if (fragment && applies(fragment.typeCondition, type, scope)) walk(fragment.selectionSet);
      }
    }
  };
  sets.forEach(walk);
  return new Map([...groups].map(([key, nodes]) => [key, new SelectedField(scope, type, key, nodes)]));
}

/** One response name in a selection set. It is kept with its document, and so is whatever is worked out from it. */
export class SelectedField {
  readonly name: string;
  readonly slot: string;
  /** Undefined for `__typename` and the introspection fields. */
  readonly definition: SchemaField | undefined;
  readonly generated: GeneratedField | undefined;
  /** The field's type without its lists, if that is an object type. */
  readonly objectType: GraphQLObjectType | undefined;
  #fields?: Map<GraphQLObjectType, ReadonlyMap<string, SelectedField>>;
  #derived?: Map<unknown, unknown>;

  constructor(
    private readonly scope: DocumentScope,
    readonly parentType: GraphQLObjectType,
    readonly key: string,
    readonly nodes: readonly [FieldNode, ...FieldNode[]],
  ) {
    this.name = nodes[0].name.value;
    this.slot = slotOf(key);
    this.definition = parentType.getFields()[this.name];
    this.generated = generatedAs(this.definition);
    const named = getNamedType(this.definition?.type);
    this.objectType = isObjectType(named) ? named : undefined;
  }

  get coordinate(): string {
    return `${this.parentType.name}.${this.name}`;
  }

  /** What is asked of the field's value, by response name. A union's value must say which type it has. */
  fields(type = this.objectType): ReadonlyMap<string, SelectedField> {
    if (!type) return new Map();
    this.#fields ??= new Map();
    const fields =
      this.#fields.get(type) ??
      collect(
        this.scope,
        type,
        this.nodes.flatMap((node) => node.selectionSet ?? []),
      );
    this.#fields.set(type, fields);
    return fields;
  }

  /** Works something out once for each `key`. */
  derive<T>(compute: (requested: SelectedField) => T, key: unknown = compute): T {
    this.#derived ??= new Map();
    if (!this.#derived.has(key)) this.#derived.set(key, compute(this));
    return this.#derived.get(key) as T;
  }
}

export interface OperationPlan {
  readonly roots: ReadonlyMap<string, SelectedField>;
  /** False when a variable of `@skip` or `@include` is null, which the executor reports. */
  readonly decided: boolean;
}

interface PlanVariants {
  readonly schema: GraphQLSchema;
  readonly switches: readonly string[];
  readonly plans: Map<string, OperationPlan>;
}

function switchesOf(operation: OperationDefinitionNode, fragments: Fragments): string[] {
  const declared = new Set(operation.variableDefinitions?.map(({ variable }) => variable.name.value));
  const switches = new Set<string>();
  for (const definition of declared.size > 0 ? [operation, ...Object.values(fragments)] : []) {
    visit(definition, {
      Directive(directive) {
        const condition = conditionOf(directive);
        if (typeof condition === 'string' && declared.has(condition)) switches.add(condition);
      },
    });
  }
  return [...switches];
}

/** Keeps each operation's plans for as long as its document is kept. */
export class OperationPlanner {
  readonly #variants = new WeakMap<OperationDefinitionNode, PlanVariants>();
  /** Holds a running request's plan even if others push it out of the variants. */
  readonly #running = new WeakMap<Arguments, { operation: OperationDefinitionNode; plan: OperationPlan }>();

  plan(
    schema: GraphQLSchema,
    operation: OperationDefinitionNode,
    fragments: Fragments,
    variables: Arguments,
  ): OperationPlan {
    let variants = this.#variants.get(operation);
    if (variants?.schema !== schema) {
      variants = { schema, switches: switchesOf(operation, fragments), plans: new Map() };
      this.#variants.set(operation, variants);
    }
    const { switches, plans } = variants;
    const setting = switches.map((name) => variables[name]).join();
    const known = plans.get(setting);
    if (known) return known;
    const scope = { schema, fragments, raised: new Set(switches.filter((name) => variables[name] === true)) };
    const rootType = schema.getRootType(operation.operation);
    const plan = {
      roots: rootType ? collect(scope, rootType, [operation.selectionSet]) : new Map(),
      decided: Boolean(rootType) && switches.every((name) => typeof variables[name] === 'boolean'),
    };
    if (plans.size >= VARIANTS) plans.clear();
    plans.set(setting, plan);
    return plan;
  }

  /** The field that a resolver was called for. */
  requested({ schema, operation, fragments, variableValues, path }: GraphQLResolveInfo): SelectedField {
    let running = this.#running.get(variableValues);
    if (running?.operation !== operation) {
      running = { operation, plan: this.plan(schema, operation, fragments, variableValues) };
      this.#running.set(variableValues, running);
    }
    const { roots } = running.plan;
    const follow = (step: GraphQLResolveInfo['path']): SelectedField | undefined => {
      if (!step.prev) return roots.get(String(step.key));
      const parent = follow(step.prev);
      if (typeof step.key === 'number') return parent;
      return parent?.fields(schema.getType(step.typename ?? '') as GraphQLObjectType).get(step.key);
    };
    const requested = follow(path);
    if (!requested) throw new Error(`The executor asked for "${path.key}", which the operation does not select.`);
    return requested;
  }
}
