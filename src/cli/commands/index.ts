import type { Command } from '../command.js';

export const commands: Readonly<Record<string, Command>> = {
  init: {
    summary: "Start an application in this folder, over the project's Prisma schema, an existing database or a new one",
    options: {
      database: {
        value: 'URL',
        help: 'the database to serve: file:music.db, postgresql://user@host/name or mysql://user@host/name',
      },
      schema: { value: 'PATH', help: "the project's Prisma schema, or the package that has it" },
      declarations: { value: 'FOLDER', help: 'where to declare its models (default: schema)' },
      starter: { help: 'start a new application, though another package of the monorepo has a schema' },
      'no-install': { help: 'write the files, and install no packages' },
    },
    load: () => import('./init.js'),
  },
  serve: {
    summary: "Generate, apply Diptych's own migrations and seed, and serve REST and GraphQL",
    options: { watch: { help: 'start again when a source file, the models or .env change' } },
    load: () => import('./serve.js'),
  },
  build: {
    summary: 'Bundle the server into a folder that runs with Node alone',
    options: {
      out: { value: 'FOLDER', help: 'where to write it (default: build)' },
      external: { value: 'PACKAGE', repeatable: true, help: 'copy a package whole: one with native code or files' },
    },
    load: () => import('./build.js'),
  },
  migrate: {
    summary: 'Write a migration from a change of the models, and apply it',
    options: {
      name: { value: 'NAME', help: "what to call the migration's folder" },
      add: { value: 'MODELS', help: 'first add the models for logins, idempotency, or both with a comma between' },
      draft: { help: 'write the migration to be edited, and apply nothing' },
      deploy: { help: 'apply the migrations that exist, and write none' },
      rename: {
        value: 'Model.old=new',
        repeatable: true,
        help: 'rename a column or an enum value, or with Old=New a table or an enum',
      },
      'accept-data-loss': { help: 'allow what a migration was refused for, and record that with it' },
    },
    load: () => import('./migrate.js'),
  },
  pull: {
    summary: 'Update the models to follow a change that was made to the database outside Diptych',
    options: { 'dry-run': { help: 'print the changes, and write nothing' } },
    load: () => import('./pull.js'),
  },
  generate: {
    summary: "Write the models' types and the Prisma clients",
    options: {},
    load: () => import('./generate.js'),
  },
  schema: {
    summary: 'Write schema.graphql and openapi.json',
    options: { out: { value: 'FOLDER', help: 'where to write them (default: schema)' } },
    load: () => import('./schema.js'),
  },
  routes: {
    summary: 'List the REST routes and the GraphQL operations',
    options: {},
    load: () => import('./routes.js'),
  },
  check: {
    summary:
      'Fail when schema.graphql, openapi.json or the migrations are stale, the database has drifted, or a change would break a client',
    options: {
      out: { value: 'FOLDER', help: 'where `schema` wrote the files (default: schema)' },
      against: { value: 'FOLDER', help: 'an older schema.graphql and openapi.json to compare with' },
      'no-database': { help: 'do not compare the database with the models' },
    },
    load: () => import('./check.js'),
  },
};
