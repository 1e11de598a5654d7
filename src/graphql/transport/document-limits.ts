// Refuses a document before it can cost much to parse, to validate or to plan.
import {
  type DocumentNode,
  type FragmentDefinitionNode,
  GraphQLError,
  Kind,
  Lexer,
  type ParseOptions,
  parse,
  type SelectionSetNode,
  Source,
  TokenKind,
  visit,
} from 'graphql';
import { defaultLimits, type Limits, limitExceeded } from '../../errors/limits.js';

/** The selection sets around a row that follow no relation: the operation's, a connection's, an edge's, the row's. */
const FRAME_DEPTH = 4;
/** A field may come with an alias, a directive and the name of a fragment. */
const NAMES_FOR_A_FIELD = 4;
/** What one item of a bulk write may take when it is written out. */
const TOKENS_FOR_AN_ITEM = 100;
/** Keeps validation to about a quarter of a second under the default limit. */
const COMPARISONS_FOR_A_FIELD = 250;
/** Finding an error's line reads the whole text, once for each node that it blames. */
const LONGEST_LOCATED_TEXT = 16_000;

function atMost(limits: Limits, limit: keyof Limits, amount: number, allowed = limits[limit]): void {
  if (amount > allowed) throw limitExceeded(limits, limit);
}

/** The parser recurses, and its tree is many times the size of the text, so the tokens are counted first. */
export function checkTokens(text: string, limits: Limits): void {
  const lexer = new Lexer(new Source(text));
  const mostNames = Math.max(limits.fields, defaultLimits.fields) * NAMES_FOR_A_FIELD;
  const mostTokens = Math.max(limits.listItems, defaultLimits.listItems) * TOKENS_FOR_AN_ITEM;
  let [names, aliases, sets, brackets, tokens] = [0, 0, 0, 0, 0];
  for (let { kind } = lexer.advance(); kind !== TokenKind.EOF; { kind } = lexer.advance()) {
    atMost(limits, 'listItems', ++tokens, mostTokens);
    const opens = kind === TokenKind.BRACE_L || kind === TokenKind.BRACKET_L;
    const closes = kind === TokenKind.BRACE_R || kind === TokenKind.BRACKET_R;
    if (kind === TokenKind.PAREN_L || kind === TokenKind.BRACKET_L || (opens && brackets > 0)) {
      atMost(limits, 'jsonDepth', brackets++);
    } else if (kind === TokenKind.PAREN_R || (closes && brackets > 0)) brackets = Math.max(brackets - 1, 0);
    else if (brackets > 0) continue;
    else if (opens) atMost(limits, 'depth', ++sets, (Math.max(limits.depth, defaultLimits.depth) + FRAME_DEPTH) * 4);
    else if (closes) sets--;
    else if (kind === TokenKind.COLON) atMost(limits, 'aliases', ++aliases);
    else if (kind === TokenKind.NAME) atMost(limits, 'fields', ++names, mostNames);
  }
}

interface DocumentSize {
  fields: number;
  aliases: number;
  depth: number;
  /** Fields beneath `__schema` and `__type`. Tools need them whatever the application's limits are. */
  introspection: number;
}

/** Measures selection sets with their fragments written out, without writing them out. */
class DocumentMeasurer {
  readonly #fragments = new Map<string, FragmentDefinitionNode>();
  readonly #sizes = new Map<FragmentDefinitionNode, DocumentSize | 'measuring'>();

  constructor(
    document: DocumentNode,
    private readonly limits: Limits,
  ) {
    for (const node of document.definitions) {
      if (node.kind === Kind.FRAGMENT_DEFINITION) this.#fragments.set(node.name.value, node);
    }
  }

  measure({ selections }: SelectionSetNode): DocumentSize {
    const size = { fields: 0, aliases: 0, depth: 0, introspection: 0 };
    for (const node of selections) {
      const isField = node.kind === Kind.FIELD;
      const inner =
        node.kind === Kind.FRAGMENT_SPREAD
          ? this.#fragment(node.name.value)
          : node.selectionSet && this.measure(node.selectionSet);
      if (isField && node.alias) size.aliases++;
      size.aliases += inner?.aliases ?? 0;
      size.introspection += inner?.introspection ?? 0;
      if (isField && (node.name.value === '__schema' || node.name.value === '__type')) {
        size.introspection += 1 + (inner?.fields ?? 0);
      } else {
        size.fields += (isField || !inner ? 1 : 0) + (inner?.fields ?? 0);
        size.depth = Math.max(size.depth, (isField && inner ? 1 : 0) + (inner?.depth ?? 0));
      }
    }
    atMost(this.limits, 'aliases', size.aliases);
    atMost(this.limits, 'fields', size.fields, Math.max(this.limits.fields, defaultLimits.fields));
    atMost(this.limits, 'fields', size.introspection, defaultLimits.fields);
    return size;
  }

  #fragment(name: string): DocumentSize | undefined {
    const node = this.#fragments.get(name);
    if (!node) return undefined;
    const known = this.#sizes.get(node);
    if (known === 'measuring') {
      // Left to validation, a knot of such fragments would take very long to report.
      const extensions = { code: 'GRAPHQL_VALIDATION_FAILED' };
      throw new GraphQLError(`Cannot spread fragment "${name}" within itself.`, { nodes: node, extensions });
    }
    if (known) return known;
    this.#sizes.set(node, 'measuring');
    const size = this.measure(node.selectionSet);
    this.#sizes.set(node, size);
    return size;
  }
}

/** Validation compares every two fields of one response name, arguments included, and each operation's variables. */
function checkValidationCost(document: DocumentNode, limits: Limits): void {
  const byName = new Map<string, { count: number; weight: number }>();
  let [operations, variables, size, sizeAtArgument] = [0, 0, 0, 0];
  let current = { count: 0, weight: 0 };
  visit(document, {
    enter(node) {
      size += node.kind === Kind.STRING ? 1 + node.value.length / 100 : 1;
      if (node.kind === Kind.FIELD) {
        const key = (node.alias ?? node.name).value;
        current = byName.get(key) ?? { count: 0, weight: 0 };
        byName.set(key, current);
        current.count++;
        current.weight++;
        atMost(limits, 'fields', node.arguments?.length ?? 0);
      } else if (node.kind === Kind.ARGUMENT) sizeAtArgument = size - 1;
      else if (node.kind === Kind.LIST) atMost(limits, 'listItems', node.values.length);
      else if (node.kind === Kind.OBJECT) atMost(limits, 'fields', node.fields.length);
      else if (node.kind === Kind.OPERATION_DEFINITION) operations++;
      else if (node.kind === Kind.VARIABLE) variables++;
    },
    leave(node) {
      if (node.kind === Kind.ARGUMENT) current.weight += size - sizeAtArgument;
    },
  });
  let cost = operations * variables;
  for (const { count, weight } of byName.values()) cost += (count - 1) * weight;
  atMost(limits, 'fields', cost, Math.max(limits.fields, defaultLimits.fields) * COMPARISONS_FOR_A_FIELD);
}

export function parseOptionsFor(text: string): ParseOptions {
  return text.length > LONGEST_LOCATED_TEXT ? { noLocation: true } : {};
}

/** Returns the number of fields in all its operations, with fragments written out. */
export function checkDocument(document: DocumentNode, limits: Limits): number {
  const measurer = new DocumentMeasurer(document, limits);
  let fields = 0;
  for (const node of document.definitions) {
    if (node.kind !== Kind.OPERATION_DEFINITION && node.kind !== Kind.FRAGMENT_DEFINITION) continue;
    const size = measurer.measure(node.selectionSet);
    if (node.kind === Kind.FRAGMENT_DEFINITION) continue;
    fields += size.fields;
    atMost(limits, 'fields', size.fields);
    atMost(limits, 'depth', size.depth, limits.depth + FRAME_DEPTH - 1);
  }
  checkValidationCost(document, limits);
  return fields;
}

export function parseWithinLimits(text: string, limits: Limits): { document: DocumentNode; fields: number } {
  checkTokens(text, limits);
  const document = parse(text, parseOptionsFor(text));
  return { document, fields: checkDocument(document, limits) };
}
