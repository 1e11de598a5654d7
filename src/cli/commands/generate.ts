import { generate, isGenerated } from '../../models/generator/index.js';
import { progress } from '../command.js';
import { layout } from '../layout.js';
import { plannedMigrations } from '../migration-plan.js';

export async function run(): Promise<void> {
  if (isGenerated(layout)) return progress(`${layout.outDir} is up to date.`);
  progress(`Generating ${layout.outDir}…`);
  await generate(layout);
  if ((await plannedMigrations()).length > 0) {
    progress('The models differ from the last migration. Run `npx diptych migrate` to bring the database in step.');
  }
}
