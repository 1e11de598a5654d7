// Writes the report of the public API to docs/api/. With --check it writes nothing, and fails when the report is stale.
import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const entryPoints = { diptych: 'dist/index.d.ts', testing: 'dist/testing/index.d.ts' };
const checking = process.argv.includes('--check');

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
