import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, stop } from 'esbuild';

const source = fileURLToPath(new URL('../src', import.meta.url));
const dist = fileURLToPath(new URL('../dist', import.meta.url));

function filesIn(folder) {
  const names = readdirSync(folder, { recursive: true });
  return names.filter((name) => statSync(join(folder, name), { throwIfNoEntry: false })?.isFile());
}

/** Another process may be loading dist/, so a file is replaced in one step, and only when it differs. */
function update(path, contents) {
  if (existsSync(path) && readFileSync(path).equals(contents)) return;
  const draft = `${path}.${process.pid}.draft`;
  const isCommand = contents[0] === '#'.charCodeAt(0);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(draft, contents, { mode: isCommand ? 0o755 : 0o644 });
  renameSync(draft, path);
}

/** Makes dist/ mirror src/: TypeScript becomes JavaScript, and other files are copied. */
export async function compile() {
  const files = filesIn(source);
  const { outputFiles } = await build({
    entryPoints: files.filter((name) => name.endsWith('.ts')).map((name) => join(source, name)),
    outbase: source,
    outdir: dist,
    format: 'esm',
    target: 'node20',
    charset: 'utf8',
    write: false,
  });
  await stop();
  for (const { path, contents } of outputFiles) update(path, contents);
  for (const name of files) {
    if (!name.endsWith('.ts')) update(join(dist, name), readFileSync(join(source, name)));
  }
  for (const name of filesIn(dist)) {
    const origins = [name, name.replace(/\.(js|d\.ts)$/, '.ts')];
    const isStale = !name.endsWith('.draft') && !origins.some((origin) => existsSync(join(source, origin)));
    if (isStale) rmSync(join(dist, name), { force: true });
  }
}
