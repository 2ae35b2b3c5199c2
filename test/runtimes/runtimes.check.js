// Installs the tarball in an empty folder, beside other runtimes from npm, and uses it as a new user would.
// Not part of `npm test`, because it downloads some hundreds of megabytes. Run it with `npm run runtimes`.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { describeInChromium } from '../support/browser.js';
import { bin, PROJECT, run } from '../support/processes.js';
import { startServer, startSite } from '../support/server.js';

const cwd = mkdtempSync(join(tmpdir(), 'scopecast-'));
const env = { ...process.env, NODE_ENV: 'production', DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };
const installed = (name) => join(cwd, 'node_modules/.bin', name);
const inApp = (command, ...args) => run(command, args, { cwd, env });

beforeAll(async () => {
  const { stdout } = await run('npm', ['pack', '--silent', '--pack-destination', cwd]);
  cpSync(join(PROJECT, 'test/runtimes/apps'), cwd, { recursive: true });
  writeFileSync(join(cwd, 'package.json'), '{"type":"module"}');
  const packages = ['bun', 'deno', 'workerd', 'express', 'vite', 'react', 'react-dom', 'typescript@5'];
  await inApp('npm', 'install', `./${stdout.trim()}`, ...packages);
}, 600_000);
afterAll(() => rmSync(cwd, { recursive: true, force: true }));

/** Runs `start(url)` against a collector whose first answer is a failure, and gives what then arrived. */
async function collect(start) {
  const { url, requests } = await startServer((_, response) =>
    response.writeHead(requests.length === 1 ? 503 : 200).end(),
  );
  await start(url);
  expect(requests.map(({ text }) => text)).toEqual([requests[0]?.text, requests[0]?.text]);
  return JSON.parse(requests[1].text).events;
}

it.each([
  ['bun', 'flush', []],
  ['bun', 'exit', []],
  ['deno', 'flush', ['run', '--allow-net=127.0.0.1']],
  ['deno', 'exit', ['run', '--allow-net=127.0.0.1']],
])('delivers on %s, ending by %s', async (name, ending, flags) => {
  const events = await collect((url) => inApp(installed(name), ...flags, 'script.js', url, name, ending));
  expect(events).toMatchObject([{ Scope: 'Root', Name: name, ExtraData: { big: '1' } }]);
});

it('delivers on workerd', async () => {
  await inApp(bin('esbuild'), 'worker.js', '--bundle', '--format=esm', '--platform=neutral', '--outfile=bundle.js');
  const events = await collect((url) => {
    const worker = `modules = [(name = "w", esModule = embed "bundle.js")], compatibilityDate = "2025-01-01", bindings = [(name = "ENDPOINT", text = "${url}")]`;
    const services = `(name = "main", worker = (${worker})), (name = "internet", network = (allow = ["local"]))`;
    writeFileSync(
      join(cwd, 'config.capnp'),
      `using W = import "/workerd/workerd.capnp"; const config :W.Config = (services = [${services}]);`,
    );
    return inApp(installed('workerd'), 'test', 'config.capnp');
  });
  expect(events).toMatchObject([{ Scope: 'Root', Name: 'workerd' }]);
});

it('delivers from a CommonJS Express server', async () => {
  const events = await collect((url) => inApp(process.execPath, 'express.cjs', url));
  expect(events).toMatchObject([{ ExtraData: { route: '/orders/:id' }, Identities: { userId: 'ada' } }]);
});

it('lets a TypeScript 5 library export what it builds, with no Node types', async () => {
  const source = `
    import { createRootDispatcher } from 'scopecast';
    import { withVisitor } from 'scopecast/browser';
    import { createConsent } from 'scopecast/consent';
    import { queuedWriter } from 'scopecast/delivery';
    import { createScoped } from 'scopecast/extenders';
    import { applyPlan, definePlan } from 'scopecast/plan';
    import { httpTransport } from 'scopecast/writers';
    export const [scope, visitor, consent] = [createScoped('A'), withVisitor(), createConsent()];
    export const queue = queuedWriter(httpTransport({ endpoint: '/' }));
    export const analytics = applyPlan(createRootDispatcher(queue), definePlan<{ A: undefined }>());`;
  writeFileSync(join(cwd, 'library.ts'), source);
  const compilerOptions = { strict: true, declaration: true, module: 'nodenext', target: 'es2022', types: [] };
  writeFileSync(join(cwd, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['library.ts'] }));
  expect((await inApp(installed('tsc'))).stdout).toBe('');
});

describeInChromium('a Vite and React app', (open) => {
  it('builds and runs', async () => {
    cpSync(join(PROJECT, 'examples/react/app.jsx'), join(cwd, 'app.jsx'));
    writeFileSync(join(cwd, 'index.html'), '<div id="app"></div><script type="module" src="/app.jsx"></script>');
    await inApp(installed('vite'), 'build');
    const html = readFileSync(join(cwd, 'dist/index.html'), 'utf8');
    const [, script] = /src="([^"]+)"/.exec(html);
    const page = await open((await startSite({ '/': html, [script]: readFileSync(join(cwd, 'dist', script)) })).url);
    await page.getByRole('button', { name: 'Add mug' }).click();
    await expect.poll(() => page.logs.map((line) => JSON.parse(line).Name)).toEqual(['Viewed', 'Viewed', 'Added']);
    expect(page.problems).toEqual([]);
  });
});
