// The `diptych` command of this checkout, installed and compiled first. It runs in this process, so signals reach it.
import { install } from './install.js';

await install({ withTools: false });
await (await import('./compile.js')).compile();
await import('../dist/cli/main.js');
