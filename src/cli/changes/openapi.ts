import { type Direction, listOf, nodeOf, resolve, SchemaComparison, type SchemaNode } from './json-schema.js';

interface DocumentPair {
  readonly older: SchemaNode;
  readonly newer: SchemaNode;
}

const methods = ['get', 'post', 'put', 'patch', 'delete'];

/** By method and path. A client never sees what a path parameter is called. */
function operationsOf(document: SchemaNode): Map<string, { label: string; operation: SchemaNode }> {
  const entries = Object.entries(nodeOf(document.paths)).flatMap(([path, item]) =>
    methods
      .filter((method) => nodeOf(item)[method])
      .map((method) => ({ label: `${method.toUpperCase()} ${path}`, operation: nodeOf(nodeOf(item)[method]) })),
  );
  return new Map(entries.map((entry) => [entry.label.replace(/\{[^}]*\}/g, '{}'), entry]));
}

function parametersOf(document: SchemaNode, operation: SchemaNode): Map<string, SchemaNode> {
  const parameters = listOf(operation.parameters).map((parameter) => resolve(document, parameter));
  const inPath = parameters.filter((parameter) => parameter.in === 'path');
  const label = (parameter: SchemaNode): string =>
    `${parameter.in} parameter ${parameter.in === 'path' ? inPath.indexOf(parameter) + 1 : parameter.name}`;
  return new Map(parameters.map((parameter) => [label(parameter), parameter]));
}

function parameterChanges({ older, newer }: DocumentPair, before: SchemaNode, after: SchemaNode): string[] {
  const [was, is] = [parametersOf(older, before), parametersOf(newer, after)];
  const kept = [...was].flatMap(([label, { schema }]) => {
    const parameter = is.get(label);
    if (!parameter) return `${label} was removed`;
    return new SchemaComparison(older, newer, 'request').changes(schema, parameter.schema, label);
  });
  const demanded = [...is].filter(([label, { required }]) => required && !was.get(label)?.required);
  return [...kept, ...demanded.map(([label]) => `${label} is now required`)];
}

function bodyChanges({ older, newer }: DocumentPair, before: unknown, after: unknown, direction: Direction): string[] {
  const [was, is] = [resolve(older, before), resolve(newer, after)];
  const changes = Object.entries(nodeOf(was.content)).flatMap(([type, media]) => {
    const match = nodeOf(is.content)[type];
    if (!match) return `the ${direction} can no longer be ${type}`;
    const comparison = new SchemaComparison(older, newer, direction);
    return comparison.changes(nodeOf(media).schema, nodeOf(match).schema, direction);
  });
  return is.required && !was.content ? [...changes, 'a body is now required'] : changes;
}

function responseChanges(documents: DocumentPair, before: SchemaNode, after: SchemaNode): string[] {
  return Object.entries(nodeOf(before.responses))
    .filter(([status]) => status.startsWith('2'))
    .flatMap(([status, response]) => {
      const match = nodeOf(after.responses)[status];
      return match ? bodyChanges(documents, response, match, 'response') : `it no longer returns ${status}`;
    });
}

/** The ways to be let in. An empty name stands for no credentials. */
function schemesOf(document: SchemaNode, operation: SchemaNode): string[] {
  const ways = listOf(operation.security ?? document.security).map((way) => Object.keys(nodeOf(way)).join(' and '));
  return ways.length > 0 ? ways : [''];
}

function accessChanges({ older, newer }: DocumentPair, before: SchemaNode, after: SchemaNode): string[] {
  const accepted = schemesOf(newer, after);
  if (accepted.includes('')) return [];
  const lost = schemesOf(older, before).filter((scheme) => !accepted.includes(scheme));
  return lost.map((scheme) => (scheme ? `it no longer accepts ${scheme} credentials` : 'it now needs credentials'));
}

/** What would break a client that was written against the older of two OpenAPI documents. */
export function breakingRestChanges(older: SchemaNode, newer: SchemaNode): string[] {
  const documents = { older, newer };
  const current = operationsOf(newer);
  return [...operationsOf(older)].flatMap(([key, { label, operation: before }]) => {
    const after = current.get(key)?.operation;
    if (!after) return `${label} was removed`;
    const changes = [
      ...accessChanges(documents, before, after),
      ...parameterChanges(documents, before, after),
      ...bodyChanges(documents, before.requestBody, after.requestBody, 'request'),
      ...responseChanges(documents, before, after),
    ];
    return [...new Set(changes)].map((change) => `${label}: ${change}`);
  });
}
