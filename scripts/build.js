// Compiles ESM and CJS with types, then rolls the UMD bundles up from the ESM output.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import terser from '@rollup/plugin-terser';
import { rollup } from 'rollup';

const BUNDLES = [
  { entry: 'scopecast', name: 'scopecast', files: ['scopecast.umd.js', 'scopecast.umd.min.js'] },
  { entry: 'core', name: 'scopecast', files: ['scopecast.core.umd.min.js'] },
  { entry: 'inspector', name: 'scopecast.inspector', files: ['scopecast.inspector.umd.min.js'] },
];

const compiler = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
const tsc = (...flags) => execFileSync(process.execPath, [compiler, ...flags], { stdio: 'inherit' });

rmSync('dist', { recursive: true, force: true });
tsc();
tsc('--module', 'commonjs', '--outDir', 'dist/cjs');
// Bundlers read sideEffects from the nearest package.json, so this one repeats it.
writeFileSync('dist/cjs/package.json', JSON.stringify({ type: 'commonjs', sideEffects: ['./src/legacy/index.js'] }));

for (const { entry, name, files } of BUNDLES) {
  const bundle = await rollup({ input: `dist/esm/bundles/${entry}.js` });
  for (const file of files) {
    const plugins = file.includes('.min.') ? [terser()] : [];
    await bundle.write({ file: `bundles/${file}`, format: 'umd', name, extend: true, sourcemap: true, plugins });
  }
  await bundle.close();
}
for (const format of ['esm', 'cjs']) rmSync(`dist/${format}/bundles`, { recursive: true });
