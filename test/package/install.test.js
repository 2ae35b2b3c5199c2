import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { bin, PROJECT, run, temporaryFolder } from '../support/processes.js';

const manifest = JSON.parse(readFileSync(join(PROJECT, 'package.json')));
const entries = Object.keys(manifest.exports).filter((entry) => !/\*|\.json/.test(entry));
const workspace = mkdtempSync(join(tmpdir(), 'scopecast-'));
const clone = join(workspace, 'clone');
const tarball = join(workspace, `scopecast-${manifest.version}.tgz`);

// Packing builds, so it happens in a copy: other tests are reading this checkout's dist.
beforeAll(async () => {
  const { stdout } = await run('git', ['ls-files', '--cached', '--others', '--exclude-standard']);
  mkdirSync(clone);
  for (const file of stdout.trim().split('\n')) {
    if (existsSync(join(PROJECT, file))) cpSync(join(PROJECT, file), join(clone, file));
  }
  const git = (...args) =>
    run('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], { cwd: clone });
  await git('init');
  await git('add', '.');
  await git('commit', '--no-gpg-sign', '-m', 'test');
  symlinkSync(join(PROJECT, 'node_modules'), join(clone, 'node_modules'));
  await run('npm', ['pack', '--pack-destination', workspace], { cwd: clone });
}, 180_000);
afterAll(() => rmSync(workspace, { recursive: true, force: true }));

async function installAndRun(specifier, name) {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 'package.json'), '{}');
  await run('npm', ['install', '--prefer-offline', '--no-audit', specifier], { cwd });
  const imports = { createRootDispatcher: '', createScoped: '/extenders', consoleWriter: '/writers' };
  const formats = {
    mjs: ([binding, path]) => `import { ${binding} } from '${name}${path}';`,
    cjs: ([binding, path]) => `const { ${binding} } = require('${name}${path}');`,
  };
  for (const [extension, load] of Object.entries(formats)) {
    const program = "createRootDispatcher(consoleWriter).extend(createScoped('Root')).dispatch('Event');";
    writeFileSync(join(cwd, `app.${extension}`), Object.entries(imports).map(load).join('') + program);
    const { stdout } = await run(process.execPath, [`app.${extension}`], { cwd });
    expect(JSON.parse(stdout)).toMatchObject({ Name: 'Event', Scope: 'Root' });
  }
  expect(existsSync(join(cwd, 'node_modules', name, 'bundles/scopecast.umd.min.js'))).toBe(true);
}

describe('the package', { timeout: 600_000 }, () => {
  it('runs from a tarball', () => installAndRun(tarball, 'scopecast'));
  it('runs aliased as shisell', () => installAndRun(`shisell@file:${tarball}`, 'shisell'));
  it('runs from a git URL', () => installAndRun(`git+${pathToFileURL(clone)}`, 'scopecast'));

  it('is clean under publint', async () => {
    expect((await run(bin('publint'), ['run', tarball, '--strict'])).stdout).toContain('All good');
  });

  it('has types for node10, node16 and bundlers', async () => {
    expect((await run(bin('attw'), [tarball, '--entrypoints', ...entries])).stdout).toContain('No problems found');
  });
});
