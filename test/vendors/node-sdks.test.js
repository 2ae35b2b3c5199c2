import { createInstance } from '@amplitude/analytics-node';
import { BatchLogRecordProcessor, InMemoryLogRecordExporter, LoggerProvider } from '@opentelemetry/sdk-logs';
import { Analytics } from '@segment/analytics-node';
import Mixpanel from 'mixpanel';
import { PostHog } from 'posthog-node';
import * as writers from 'scopecast/writers';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { harness } from '../support/events.js';
import { queueHarness } from '../support/queues.js';
import { startServer } from '../support/server.js';
import { accept, ISO, order, PROPERTIES, READERS, TIME } from '../support/vendors.js';

// `direct` is what a user of the SDK would write for the same event: the oracle for our writer and our transport.
const VENDORS = {
  segment: {
    client: (host) => new Analytics({ writeKey: 'KEY', host, maxRetries: 0, flushInterval: 3.6e6 }),
    transport: (url) => writers.segmentTransport({ writeKey: 'KEY', endpoint: `${url}/v1/batch` }),
    direct(client) {
      client.track({
        event: 'Shop_Paid',
        userId: '42',
        anonymousId: 'visitor-1',
        properties: structuredClone(PROPERTIES),
        timestamp: new Date(TIME),
      });
      return client.flush();
    },
    meaning: ({ type, event, userId, anonymousId, properties, timestamp }, { text, headers }) => [
      { type, event, userId, anonymousId, properties, timestamp },
      [JSON.parse(text).writeKey, headers.authorization],
    ],
  },
  mixpanel: {
    client: (url) => Mixpanel.init('KEY', { host: url.slice(7), protocol: 'http', keepAlive: false }),
    transport: (url) => writers.mixpanelTransport({ token: 'KEY', endpoint: `${url}/track` }),
    direct: (client) =>
      new Promise((resolve) =>
        client.track(
          'Shop_Paid',
          { ...PROPERTIES, distinct_id: '42', $user_id: '42', $device_id: 'visitor-1', time: new Date(TIME) },
          resolve,
        ),
      ),
    meaning: ({ event, properties: { mp_lib, $lib_version, $insert_id, ...properties } }) => [event, properties],
  },
  amplitude: {
    async client(serverUrl) {
      const client = createInstance();
      await client.init('KEY', {
        serverUrl,
        minIdLength: 1,
        flushIntervalMillis: 3.6e6,
        flushMaxRetries: 1,
        logLevel: 0,
      }).promise;
      return client;
    },
    transport: (endpoint) => writers.amplitudeTransport({ apiKey: 'KEY', endpoint }),
    direct(client) {
      client.track('Shop_Paid', PROPERTIES, { user_id: '42', device_id: 'visitor-1', time: TIME });
      return client.flush().promise;
    },
    meaning: ({ event_type, user_id, device_id, time, event_properties }, { text }) => [
      { event_type, user_id, device_id, time, event_properties },
      [JSON.parse(text).api_key, JSON.parse(text).options.min_id_length],
    ],
  },
  posthog: {
    client(host) {
      const client = new PostHog('KEY', { host, flushInterval: 0, fetchRetryCount: 0 });
      onTestFinished(() => client.shutdown(100));
      return client;
    },
    transport: (url) => writers.posthogTransport({ apiKey: 'KEY', endpoint: `${url}/batch/` }),
    direct(client) {
      client.capture({
        event: 'Shop_Paid',
        distinctId: '42',
        properties: { ...PROPERTIES, $device_id: 'visitor-1' },
        timestamp: new Date(TIME),
      });
      return client.flush();
    },
    meaning: ({ event, distinct_id, timestamp, properties }, { text }) => [
      { event, distinct_id, timestamp: Date.parse(timestamp), key: JSON.parse(text).api_key },
      Object.fromEntries(Object.entries(properties).filter(([key]) => key === '$device_id' || !key.startsWith('$'))),
    ],
  },
};

describe.each(Object.entries(VENDORS))('%s', (name, vendor) => {
  const writerOver = async (url) => writers[`${name}Writer`]({ client: await vendor.client(url) });

  it('gets the same from our transport and our writer as from its own SDK', async () => {
    const { url, requests } = await startServer(accept);
    await vendor.direct(await vendor.client(url));
    for (const { root, errors } of [harness(await writerOver(url)), queueHarness(vendor.transport(url))]) {
      await root.dispatch('Paid', order());
      expect([await root.flush(), errors]).toEqual([true, []]);
    }
    const [oracle, ...ours] = requests.map((request) => vendor.meaning(READERS[name](request)[0], request));
    expect(ours).toEqual([oracle, oracle]);
  });

  it('sends many users through one client, with no identify, under overlapping flushes', async () => {
    const { url, requests } = await startServer(accept);
    const { root } = harness(await writerOver(url));
    for (const userId of ['ada', 'bob', 'ada']) root.dispatch('Paid', order({ userId }));
    expect(await Promise.all([root.flush(), root.flush()])).toEqual([true, true]);
    const users = requests
      .flatMap(READERS[name])
      .map((event) => event.userId ?? event.user_id ?? event.distinct_id ?? event.properties.distinct_id);
    expect(users.sort()).toEqual(['ada', 'ada', 'bob']);
  });

  it("turns the SDK's failure into one onError", async () => {
    vi.spyOn(console, 'error').mockImplementation(() => {});
    const { url } = await startServer((_, response) =>
      response.writeHead(400).end('{"code":400,"error":"no","missing_field":"x"}'),
    );
    const { root, errors } = harness(await writerOver(url));
    await root.dispatch('Paid', order());
    await root.flush();
    expect(errors.map(({ error }) => error.name)).toEqual(['SdkError']);
  });
});

it('reports what Segment cannot take: no id, or a closed client', async () => {
  const client = VENDORS.segment.client((await startServer(accept)).url);
  const { root, errors } = harness(writers.segmentWriter({ client }));
  await expect(root.track('Paid')).rejects.toThrow('no usable user id');
  await client.closeAndFlush();
  root.dispatch('Paid', order());
  expect([await root.flush(), errors[1].error.message]).toEqual([true, 'Segment failed: the client is closed']);
});

it('gives OpenTelemetry a record that it keeps whole', async () => {
  const exporter = new InMemoryLogRecordExporter();
  const provider = new LoggerProvider({ processors: [new BatchLogRecordProcessor({ exporter })] });
  const { root } = harness(writers.otelWriter({ client: provider.getLogger('test'), provider }));
  root.dispatch('Paid', order());
  await root.flush();
  const [{ eventName, hrTime, severityNumber, attributes }] = exporter.getFinishedLogRecords();
  expect([eventName, new Date(hrTime[0] * 1e3 + hrTime[1] / 1e6).toISOString(), severityNumber]).toEqual([
    'Shop_Paid',
    ISO,
    9,
  ]);
  expect(attributes).toEqual({ ...PROPERTIES, 'user.id': '42', 'anonymous.id': 'visitor-1' });
});
