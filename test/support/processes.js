import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const PROJECT = fileURLToPath(new URL('../..', import.meta.url));
export const bin = (name) => join(PROJECT, 'node_modules/.bin', name);

/** Runs a command to its end and gives its output. Rejects, with the output, if it fails. */
export function run(command, args, options) {
  return new Promise((resolve, reject) => {
    execFile(command, args, { cwd: PROJECT, maxBuffer: 1e8, ...options }, (error, stdout, stderr) => {
      if (error) reject(new Error(`${error.message}\n${stdout}`));
      else resolve({ stdout, stderr });
    });
  });
}

export const runScript = (source, options) =>
  run(process.execPath, [...(options?.flags ?? []), '--input-type=module', '-e', source], options);

/** A folder outside the checkout, removed after the test. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'scopecast-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Starts an example's server on a free port. Gives its address, and the JSON lines that it has printed. */
export async function startExample(path) {
  const child = spawn(process.execPath, [path], {
    cwd: PROJECT,
    env: { ...process.env, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => child.kill('SIGKILL'));
  const printed = [];
  const lines = createInterface(child.stdout).on(
    'line',
    (line) => line.startsWith('{') && printed.push(JSON.parse(line)),
  );
  const [first] = await once(lines, 'line');
  return { child, printed, url: /http:\S+/.exec(first)[0] };
}
