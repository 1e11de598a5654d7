import { replay } from './replay.js';

const [url, ...names] = process.argv.slice(2);
const { ADMIN_PASSWORD } = process.env;
if (url && ADMIN_PASSWORD) {
  const { passed, failures } = await replay(url, ADMIN_PASSWORD, names);
  console.log([...failures, `${passed} passed, ${failures.length} failed`].join('\n\n'));
  process.exitCode = failures.length > 0 || passed === 0 ? 1 : 0;
} else {
  console.error('Usage: ADMIN_PASSWORD=… npx tsx test/conformance/run.ts URL [SCENARIO…]');
  process.exitCode = 2;
}
