import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build, stop, transform } from 'esbuild';

const source = fileURLToPath(new URL('../src', import.meta.url));
const dist = fileURLToPath(new URL('../dist', import.meta.url));
const assets = join('rest', 'pages', 'assets');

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

/** A module that exports the same texts as the one at `path`, without reading files for them. */
async function evaluated(path) {
  const define = { 'import.meta.url': JSON.stringify(pathToFileURL(path).href) };
  const { code } = await transform(readFileSync(path), { loader: 'ts', define });
  const texts = Object.entries(await import(`data:text/javascript,${encodeURIComponent(code)}`));
  return Buffer.from(texts.map(([name, text]) => `export const ${name} = ${JSON.stringify(text)};\n`).join(''));
}

/** Makes dist/ mirror src/: TypeScript becomes JavaScript, the pages' assets one module, and other files are copied. */
export async function compile() {
  const files = filesIn(source).filter((name) => dirname(name) !== assets);
  const { outputFiles } = await build({
    entryPoints: files.filter((name) => name.endsWith('.ts')).map((name) => join(source, name)),
    outbase: source,
    outdir: dist,
    format: 'esm',
    target: 'node20',
    charset: 'utf8',
    write: false,
  });
  const inlined = await evaluated(join(source, `${assets}.ts`));
  await stop();
  for (const { path, contents } of outputFiles) update(path, path === join(dist, `${assets}.js`) ? inlined : contents);
  for (const name of files) {
    if (!name.endsWith('.ts')) update(join(dist, name), readFileSync(join(source, name)));
  }
  for (const name of filesIn(dist)) {
    const origins = [name, name.replace(/\.(js|d\.ts)$/, '.ts')];
    const isStale = !name.endsWith('.draft') && !origins.some((origin) => existsSync(join(source, origin)));
    if (isStale) rmSync(join(dist, name), { force: true });
  }
}
