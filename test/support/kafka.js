import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { run } from './processes.js';
import { describeWith, findProgram } from './programs.js';

const kcat = findProgram('kcat');

export const describeWithKafka = (title, define) =>
  describeWith(kcat, 'kcat was not found. Install it.', title, define);

/** librdkafka's mock cluster, which speaks Kafka's protocol on a loopback port. */
export async function startBroker() {
  const child = spawn(kcat, ['-P', '-b', '127.0.0.1:1', '-t', 'hold', '-X', 'test.mock.num.brokers=1']);
  onTestFinished(() => child.kill('SIGKILL'));
  let output = '';
  while (!/replaced with (127\.0\.0\.1:\d+)\s/.test(output)) output += (await once(child.stderr, 'data'))[0];
  const address = /replaced with (\S+)/.exec(output)[1];
  const read = async (topic) =>
    (await run(kcat, ['-C', '-b', address, '-t', topic, '-e', '-J'])).stdout.trim().split('\n').map(JSON.parse);
  return { address, read };
}
