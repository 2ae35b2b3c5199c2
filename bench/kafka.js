// What one process can send to the broker in KAFKA_BROKER, beside kafkajs alone. It writes to the topic `bench`.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Kafka, logLevel, Partitioners } from 'kafkajs';
import { createRootDispatcher } from 'scopecast';
import { queuedWriter } from 'scopecast/delivery';
import { fileStore } from 'scopecast/node';
import { kafkaTransport } from 'scopecast/writers';
import { compare, machine } from './support/compare.js';

const EVENTS = 20_000;
const BATCH = 500;
if (!process.env.KAFKA_BROKER) throw new Error('Set KAFKA_BROKER to host:port');
const directory = mkdtempSync(join(tmpdir(), 'scopecast-'));
const kafka = new Kafka({ brokers: [process.env.KAFKA_BROKER], logLevel: logLevel.ERROR });
const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
await producer.connect();

const contextOf = (n) => ({
  Identities: { userId: `user-${n % 500}` },
  ExtraData: { n, app: 'shop', device: { os: 'linux' } },
});

const ours = (store) => async () => {
  const queue = queuedWriter(kafkaTransport({ producer, topic: 'bench' }), {
    batchSize: BATCH,
    overflow: 'wait',
    store,
  });
  const root = createRootDispatcher(queue);
  for (let n = 0; n < EVENTS; n++) await root.dispatch('Event', contextOf(n));
  await queue.close();
  if (queue.stats.delivered !== EVENTS) throw new Error(JSON.stringify(queue.stats));
};

async function kafkajsAlone() {
  for (let start = 0; start < EVENTS; start += BATCH) {
    const contexts = Array.from({ length: BATCH }, (_, index) => contextOf(start + index));
    await producer.send({
      topic: 'bench',
      messages: contexts.map((context) => ({ key: context.Identities.userId, value: JSON.stringify(context) })),
    });
  }
}

async function time(deliver) {
  const start = performance.now();
  await deliver();
  return ((performance.now() - start) * 1000) / EVENTS;
}

console.log(machine());
const contenders = {
  scopecast: ours(),
  'scopecast, fileStore': ours(fileStore(directory)),
  'kafkajs alone': kafkajsAlone,
};
await compare(`time per event in batches of ${BATCH}`, contenders, { rounds: 9, time, unit: 'µs' });
await producer.disconnect();
rmSync(directory, { recursive: true });
