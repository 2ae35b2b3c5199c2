import { expect, it } from 'vitest';
import { bin, run } from '../support/processes.js';

it('compiles the type tests, and not the lines that they mark as errors', { timeout: 120_000 }, async () => {
  expect((await run(bin('tsc'), ['-p', 'test/types'])).stdout).toBe('');
});
