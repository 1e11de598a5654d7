import { listView } from 'diptych';
import { bookSerializer } from '../../schema/books.js';

export default listView(bookSerializer, { singular: 'cappedBook', maxCount: 1000 });
