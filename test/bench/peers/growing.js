// The bookstore with the viewsets that only a growth run asks for. It takes the arguments of the `diptych` command.
import { importDefault } from '../../../dist/cli/typescript.js';
import { listView } from '../../../dist/index.js';

const api = await importDefault('schema/index.ts');
const { bookSerializer } = await import('../../../schema/books.ts');
api.register('capped-books', listView(bookSerializer, { singular: 'cappedBook', maxCount: 1000 }));
await import('../../../dist/cli/main.js');
