// The bookstore with a Yoga plugin that does nothing. It takes the arguments of the `diptych` command.
import { importDefault } from '../../../dist/cli/typescript.js';

const api = await importDefault('schema/index.ts');
api.options.graphql.yogaPlugins = [{ onExecute() {} }];
await import('../../../dist/cli/main.js');
