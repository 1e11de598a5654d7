// The bookstore with the viewsets that only a growth run asks for. It takes the arguments of the `diptych` command.
import { importDefault } from '../../../dist/cli/typescript.js';

const api = await importDefault('schema/index.ts');
api.register('capped-books', await importDefault('test/bench/capped-books.ts'));
await import('../../../dist/cli/main.js');
