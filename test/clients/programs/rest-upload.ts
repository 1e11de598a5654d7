import { cover } from './cover.js';
import { setCover } from './rest.js';

console.log((await setCover(cover)).data?.img satisfies string | null | undefined);
