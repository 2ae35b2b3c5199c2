// Compares the public declarations with the reports in api/. With --update, rewrites the reports.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const scratch = mkdtempSync(join(tmpdir(), 'scopecast-'));
const { exports } = JSON.parse(readFileSync('package.json'));
// /legacy exports nothing; test/types holds its methods.
const entries = Object.entries(exports).filter(([entry, targets]) => targets.import && !entry.includes('legacy'));
const declarationsOf = (targets) => resolve(targets.import.replace(/\.js$/, '.d.ts'));
const compilerOptions = { strict: true, target: 'esnext', module: 'nodenext', skipLibCheck: true, types: ['node'] };
const silent = { default: { logLevel: 'none' } };

const configs = entries.map(([entry, targets]) =>
  ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: declarationsOf(targets),
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: entries.map(([, each]) => declarationsOf(each)) } },
      apiReport: {
        enabled: true,
        includeForgottenExports: true,
        reportFileName: entry.slice(2) || 'core',
        reportFolder: resolve('api'),
        reportTempFolder: scratch,
      },
      messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent },
    },
  }),
);

const compilerState = CompilerState.create(configs[0]);
for (const config of configs) {
  const { succeeded } = Extractor.invoke(config, {
    compilerState,
    localBuild: process.argv.includes('--update'),
    printApiReportDiff: true,
    messageCallback: (message) => (message.handled = message.logLevel === 'info'),
  });
  if (!succeeded) process.exitCode = 1;
}
rmSync(scratch, { recursive: true });
if (process.exitCode) console.error('The public API changed. If it only grew, run: npm run api -- --update');
