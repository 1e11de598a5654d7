import { writeFileSync } from 'node:fs';
import { StartupError } from '../../errors/startup.js';
import { schemaVariants } from '../../models/generator/datamodel.js';
import { generate, readSchema } from '../../models/generator/index.js';
import { databaseSettings, loadApi } from '../application.js';
import { askedProviders } from '../asked-providers.js';
import { type Flags, progress } from '../command.js';
import { layout } from '../layout.js';
import { plannedMigrations } from '../migration-plan.js';
import { refuseAsGuest } from '../project/index.js';
import { findMentions, ignoreNewFields, modelsServedWhole, readDeclarations } from '../pull/declarations.js';
import { SchemaDocument } from '../pull/document.js';
import { describeDifference, findDrift } from '../pull/drift.js';

async function servedWholeTest(files: ReadonlyMap<string, string>): Promise<(model: string) => boolean> {
  try {
    const whole = modelsServedWhole((await loadApi()).compile());
    return (model) => whole.has(model);
  } catch {
    // The declarations may already name what is new, or still name what is gone. Their text is all there is to go by.
    const mayTakeAll = [...files.values()].some((text) =>
      /\bfields\s*:\s*['"`]all\b|\b(?:exclude|depth)\s*:/.test(text),
    );
    return () => mayTakeAll;
  }
}

/** The names in `names` alone, without the fields of a model that is itself among them. */
function onlyIn(names: ReadonlySet<string>, others: ReadonlySet<string>): string[] {
  return [...names].filter(
    (name) => !others.has(name) && (!name.includes('.') || others.has(name.replace(/\..*/, ''))),
  );
}

function tell(heading: string, lines: readonly string[]): void {
  if (lines.length > 0) console.log([`\n${heading}`, ...lines].join('\n  '));
}

function validated(document: SchemaDocument, path: string): string {
  const schema = document.toString();
  try {
    schemaVariants(schema);
    return schema;
  } catch (error) {
    throw new StartupError(
      `${path} would not be valid after the pull, so nothing was written. ` +
        `Migrate or undo your edits to the models, and pull again. ${(error as Error).message}`,
    );
  }
}

export async function run(flags: Flags): Promise<void> {
  refuseAsGuest('pull', 'db pull');
  const source = readSchema(layout.schemaPath);
  const providers = [...schemaVariants(source).keys()];
  progress('Comparing the database with the latest snapshot…');
  const { merge, snapshotPath } = await findDrift((await databaseSettings()).databaseUrl);
  const { differences, models } = merge;
  if (differences.length === 0) return console.log('The database has not changed. Nothing was written.');

  const before = new SchemaDocument(source, models.naming);
  const [added, gone] = [onlyIn(models.names(), before.names()), onlyIn(before.names(), models.names())];
  const files = readDeclarations();
  const isServedWhole = added.some((name) => name.includes('.')) ? await servedWholeTest(files) : () => false;
  const heldBack = ignoreNewFields(models, added, isServedWhole);
  ignoreNewFields(merge.snapshot, added, isServedWhole);
  const [snapshot, schema] = [validated(merge.snapshot, snapshotPath), validated(models, layout.schemaPath)];
  if (!flags['dry-run']) {
    // The models come first: a pull that is cut short here finds the same differences again.
    writeFileSync(layout.schemaPath, schema);
    writeFileSync(snapshotPath, snapshot);
  }

  console.log(['The database has changed:', ...differences.map(describeDifference)].join('\n'));
  const isEnum = (name: string): boolean => models.enums.some((block) => name.split('.')[0] === block.name);
  tell(
    'New in the models, and not served until a declaration names them:',
    added.filter((name) => !isEnum(name)),
  );
  tell('Marked @ignore, as a serializer may take all fields of their model. Remove that to serve them:', heldBack);
  tell('Gone from the models:', gone);
  tell(
    'Declarations that seem to name what is gone. Correct them before you serve:',
    findMentions(files, gone, before),
  );
  const overruled = differences.filter(({ isOverruled }) => isOverruled).map(({ subject }) => subject);
  tell('The models keep your own edit of these, which the next migration will make:', overruled);
  if (flags['dry-run']) return console.log('\nNothing was written.');

  console.log(`\nUpdated ${layout.schemaPath} and ${snapshotPath}.`);
  if (!merge.isIntrospected) {
    console.log(
      'No migration makes these changes. Make them also in any other database that is built from the migrations.',
    );
    if (schemaVariants(schema).size < providers.length)
      console.log("The models now hold PostgreSQL's own SQL, so they run on no other database.");
  }
  for (const { provider } of await plannedMigrations(schema)) {
    console.log(`${layout.migrations(provider)} is behind the models. Run \`npx diptych migrate\`.`);
  }
  progress(`Generating ${layout.outDir}…`);
  await generate({ ...layout, asked: askedProviders() });
}
