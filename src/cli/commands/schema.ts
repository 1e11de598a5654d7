import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { loadApi } from '../application.js';
import { type Flags, textFlag } from '../command.js';
import { contractsOf } from '../contracts.js';
import { currentProject } from '../project/index.js';

export async function run(flags: Flags): Promise<void> {
  for (const [name, text] of contractsOf(await loadApi())) {
    const path = join(textFlag(flags, 'out') ?? currentProject().declarations, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
    console.log(`Wrote ${path}`);
  }
}
