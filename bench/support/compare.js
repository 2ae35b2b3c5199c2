import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { measure } from 'mitata';

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
export const machine = () => `Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}`;

/** Mean nanoseconds a call, over about 60 ms. */
export const timeCall = async (call) => (await measure(call, { min_cpu_time: 60e6, gc: false })).avg;

/**
 * Times the contenders in turn, round after round, so that a machine whose speed drifts treats them alike.
 * Prints each one's median time, and the median of its per-round ratios to the first.
 */
export async function compare(title, contenders, { rounds = 21, time = timeCall, unit = 'ns' } = {}) {
  const names = Object.keys(contenders);
  const times = Object.fromEntries(names.map((name) => [name, []]));
  for (const name of names) await time(contenders[name]);
  for (let round = 0; round < rounds; round++) {
    for (const name of names) times[name].push(await time(contenders[name]));
  }
  console.log(`\n${title}`);
  for (const name of names) {
    const ratio = median(times[name].map((value, round) => value / times[names[0]][round]));
    console.log(
      `  ${name.padEnd(28)}${median(times[name]).toFixed(1).padStart(12)} ${unit}${ratio.toFixed(2).padStart(10)}×`,
    );
  }
}

/** Runs the case named on the command line, or each case in a process of its own. */
export async function runCases(cases) {
  const [script, chosen] = process.argv.slice(1);
  if (chosen) return cases[chosen]();
  console.log(machine());
  for (const name of Object.keys(cases)) {
    const { status } = spawnSync(process.execPath, ['--expose-gc', script, name], { stdio: 'inherit' });
    if (status !== 0) process.exitCode = 1;
  }
}

export function heapMegabytes() {
  globalThis.gc();
  return process.memoryUsage().heapUsed / 2 ** 20;
}
