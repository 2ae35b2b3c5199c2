// Three processes, each with its own queue and producer, sharing one folder for what is not yet delivered.
// Run with: KAFKA_BROKER=127.0.0.1:9092 SPOOL=./spool node examples/kafka-workers/main.js
import cluster from 'node:cluster';
import { Kafka, logLevel, Partitioners } from 'kafkajs';
import { createRootDispatcher } from 'scopecast';
import { queuedWriter } from 'scopecast/delivery';
import { createScoped, withIdentity, withMeta } from 'scopecast/extenders';
import { fileStore } from 'scopecast/node';
import { kafkaTransport } from 'scopecast/writers';

const WORKERS = 3;
const JOBS_EACH = 1000;
const { KAFKA_BROKER, SPOOL } = process.env;

async function work({ id }) {
  const kafka = new Kafka({ brokers: [KAFKA_BROKER], logLevel: logLevel.ERROR });
  const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
  await producer.connect();

  const queue = queuedWriter(kafkaTransport({ producer, topic: 'analytics' }), {
    batchSize: 500,
    overflow: 'wait',
    store: fileStore(SPOOL),
  });
  const analytics = createRootDispatcher(queue).extend(createScoped('Jobs'), withMeta('worker', id));

  for (let job = 0; job < JOBS_EACH; job++) {
    // One user stays with one worker: order is kept within a queue, not between them.
    const user = analytics.extend(withIdentity('userId', `user-${(job % 50) * WORKERS + id}`));
    await user.track('Finished', { job });
  }

  await queue.close();
  await producer.disconnect();
  console.log(`worker ${id} delivered ${queue.stats.delivered}`);
  cluster.worker.disconnect();
}

if (!KAFKA_BROKER || !SPOOL) throw new Error('Set KAFKA_BROKER to host:port, and SPOOL to a folder');
if (cluster.isPrimary) for (let count = 0; count < WORKERS; count++) cluster.fork();
else await work(cluster.worker);
