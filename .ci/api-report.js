// Writes the report of the public API to docs/api/. With --check it writes nothing, and fails when the report is stale.
// Either way it fails on an export that has no doc comment.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

// The project's own TypeScript has no such API.
const ts = createRequire(import.meta.resolve('@microsoft/api-extractor'))('typescript');

const publicTypes = '.ci/public-types';
const entryPoints = { diptych: `${publicTypes}/index.d.ts`, testing: `${publicTypes}/testing/index.d.ts` };
const checking = process.argv.includes('--check');

function withoutPrivateMembers(text) {
  let kept = '';
  let from = 0;
  function visit(node) {
    if (!ts.getJSDocPrivateTag(node)) return ts.forEachChild(node, visit);
    kept += text.slice(from, node.getFullStart());
    from = node.end;
  }
  visit(ts.createSourceFile('types.d.ts', text, ts.ScriptTarget.Latest, true));
  return kept + text.slice(from);
}

/** A `@private` member stays in the package's types, for programs that use it, so the report is made from a copy. */
function copyPublicTypes() {
  for (const name of readdirSync('dist', { recursive: true }).filter((name) => name.endsWith('.d.ts'))) {
    mkdirSync(dirname(join(publicTypes, name)), { recursive: true });
    writeFileSync(join(publicTypes, name), withoutPrivateMembers(readFileSync(join('dist', name), 'utf8')));
  }
}

function undocumentedExports() {
  const files = Object.values(entryPoints);
  const program = ts.createProgram(files, { module: ts.ModuleKind.NodeNext });
  const checker = program.getTypeChecker();
  return files
    .flatMap((file) => checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))))
    .filter((symbol) => checker.getAliasedSymbol(symbol).getDocumentationComment(checker).length === 0)
    .map((symbol) => symbol.name);
}

function configure(name, entryPoint) {
  const compilerOptions = { target: 'ES2023', module: 'NodeNext', types: ['node'], strict: true, skipLibCheck: true };
  return ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: entryPoint,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: [entryPoint] } },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: 'docs/api',
        reportTempFolder: 'node_modules/.cache/api-report',
        // A type that a public signature uses is public too, exported or not. The main report has them.
        includeForgottenExports: name === 'diptych',
      },
      messages: { compilerMessageReporting: { default: { logLevel: 'error' } } },
    },
  });
}

process.on('exit', () => rmSync(publicTypes, { recursive: true, force: true }));
copyPublicTypes();

for (const name of undocumentedExports()) {
  console.error(`The export "${name}" has no doc comment.`);
  process.exitCode = 1;
}

mkdirSync('docs/api', { recursive: true });
for (const [name, entryPoint] of Object.entries(entryPoints)) {
  const { succeeded } = Extractor.invoke(configure(name, entryPoint), {
    localBuild: !checking,
    printApiReportDiff: checking,
  });
  if (succeeded) continue;
  console.error(
    `docs/api/${name}.api.md is not the API of the code. If the change is meant, run \`npm run api-report\`.`,
  );
  process.exitCode = 1;
}
