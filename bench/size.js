// Gzipped size of realistic import sets and of the UMD files. Fails when one is over its budget.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

const core = (name) => ({
  [name]: 'createRootDispatcher',
  [`${name}/extenders`]: 'createScoped, withExtra, withIdentity, withFilter',
});

const stored = (transport) => ({
  ...core('scopecast'),
  'scopecast/delivery': 'queuedWriter',
  'scopecast/browser': 'browserStore',
  'scopecast/writers': transport,
});

/** Name, then imports or a file, then the budget in bytes. Peers have none. */
const SETS = [
  ['core', { ...core('scopecast'), 'scopecast/writers': 'consoleWriter' }, 2484],
  ['shisell', { ...core('shisell'), 'shisell/writers': 'consoleWriter' }],
  ['analytics', { analytics: 'Analytics' }],
  ['Emitter and disposables', { 'scopecast/events': 'Emitter, Disposable, CompositeDisposable' }, 1299],
  ['event-kit', { 'event-kit': 'Emitter, Disposable, CompositeDisposable' }],
  ...['http', 'segment', 'mixpanel', 'amplitude', 'posthog'].map((name) => [
    `core, queue, browserStore, ${name}`,
    stored(`${name}Transport`),
    8000,
  ]),
  ['@segment/analytics-next', { '@segment/analytics-next': 'AnalyticsBrowser' }],
  ['full UMD', 'bundles/scopecast.umd.min.js', 20000],
  ['core UMD', 'bundles/scopecast.core.umd.min.js', 3300],
];

async function bundle(imports) {
  const contents = Object.entries(imports)
    .map(([path, names]) => `export { ${names} } from '${path}';`)
    .join('');
  // shisell's `browser` field is its whole UMD bundle, which would count against it.
  const mainFields = 'shisell' in imports ? ['module', 'main'] : undefined;
  const options = { bundle: true, minify: true, format: 'esm', write: false, mainFields };
  return (await build({ stdin: { contents, resolveDir: process.cwd() }, ...options })).outputFiles[0].contents;
}

for (const [name, source, budget] of SETS) {
  const bytes = gzipSync(typeof source === 'string' ? readFileSync(source) : await bundle(source), { level: 9 }).length;
  const verdict = budget ? `${bytes > budget ? 'OVER' : 'within'} ${budget}` : 'peer';
  console.log(`${name.padEnd(36)}${String(bytes).padStart(7)} B  ${verdict}`);
  if (bytes > budget) process.exitCode = 1;
}
