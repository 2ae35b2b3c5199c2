// 10,000 events end to end to a loopback collector, in batches of 100. docs/performance.md has the method.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInstance } from '@amplitude/analytics-node';
import { Analytics } from '@segment/analytics-node';
import { PostHog } from 'posthog-node';
import { createRootDispatcher } from 'scopecast';
import { queuedWriter } from 'scopecast/delivery';
import { fileStore } from 'scopecast/node';
import { segmentTransport } from 'scopecast/writers';
import { startCollector } from './support/collector.js';
import { compare, machine } from './support/compare.js';

const EVENTS = 10_000;
const BATCH = 100;
const collector = await startCollector();
const { url } = collector;
const directory = mkdtempSync(join(tmpdir(), 'scopecast-'));

function forEachEvent(track) {
  for (let n = 0; n < EVENTS; n++)
    track(`user-${n % 500}`, { n, app: 'shop', version: '2.4.0', device: { os: 'linux', width: 1280 } });
}

const ours = (options) => () => {
  const queue = queuedWriter(segmentTransport({ writeKey: 'key', endpoint: url }), { batchSize: BATCH, ...options });
  const root = createRootDispatcher(queue);
  forEachEvent((userId, ExtraData) => root.dispatch('Event', { Identities: { userId }, ExtraData }));
  return queue.close();
};

const contenders = {
  scopecast: ours(),
  'scopecast, concurrency 4': ours({ concurrency: 4 }),
  'scopecast, fileStore': ours({ store: fileStore(directory) }),
  '@segment/analytics-node'() {
    const client = new Analytics({ writeKey: 'key', host: url, flushAt: BATCH });
    forEachEvent((userId, properties) => client.track({ event: 'Event', userId, properties }));
    return client.closeAndFlush({ timeout: 120_000 });
  },
  'posthog-node'() {
    const client = new PostHog('key', {
      host: url,
      flushAt: BATCH,
      maxBatchSize: BATCH,
      maxQueueSize: EVENTS,
      disableCompression: true,
    });
    forEachEvent((distinctId, properties) => client.capture({ event: 'Event', distinctId, properties }));
    return client.shutdown(120_000);
  },
  async '@amplitude/analytics-node'() {
    const client = createInstance();
    await client.init('key', { serverUrl: url, flushQueueSize: BATCH, flushIntervalMillis: 100, logLevel: 0 }).promise;
    const results = [];
    forEachEvent((user_id, properties) => results.push(client.track('Event', properties, { user_id }).promise));
    await client.flush().promise;
    await Promise.all(results);
  },
  async 'bare fetch loop'() {
    const events = [];
    forEachEvent((userId, properties) => events.push({ type: 'track', event: 'Event', userId, properties }));
    for (let start = 0; start < EVENTS; start += BATCH) {
      await (
        await fetch(url, { method: 'POST', body: JSON.stringify({ batch: events.slice(start, start + BATCH) }) })
      ).text();
    }
  },
};

async function time(deliver) {
  globalThis.gc?.();
  const start = performance.now();
  await deliver();
  const elapsed = performance.now() - start;
  const { distinct, requests } = await collector.takeCounts();
  if (distinct !== EVENTS || requests < EVENTS / BATCH)
    throw new Error(`${deliver.name}: ${distinct} events in ${requests} requests`);
  return elapsed;
}

console.log(machine());
const chosen = Object.entries(contenders).filter(([name]) => new RegExp(process.argv[2]).test(name));
await compare(`${EVENTS} events in batches of ${BATCH}`, Object.fromEntries(chosen), { rounds: 9, time, unit: 'ms' });
collector.stop();
rmSync(directory, { recursive: true });
