import { generate, isGenerated } from '../../models/generator/index.js';
import { progress } from '../command.js';
import { plannedMigrations } from '../migration-plan.js';
import { currentProject } from '../project/index.js';

export async function run(): Promise<void> {
  const project = currentProject();
  if (isGenerated(project)) return progress(`${project.outDir} is up to date.`);
  progress(`Generating ${project.outDir}…`);
  await generate(project);
  if (!project.guest && (await plannedMigrations()).length > 0) {
    progress('The models differ from the last migration. Run `npx diptych migrate` to bring the database in step.');
  }
}
