import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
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
