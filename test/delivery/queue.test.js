import { queuedWriter } from 'scopecast/delivery';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { harness, never, sleep, throwing } from '../support/events.js';
import { namesOf, numbered, queueHarness, UUID } from '../support/queues.js';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

const pass = (ms = 0) => vi.advanceTimersByTimeAsync(ms);
const batchesOf = (send) => send.mock.calls.map(([batch]) => namesOf(batch).join());

function start(answer, options, transport) {
  const send = vi.fn(answer);
  const started = queueHarness({ send, ...transport }, options);
  const dispatch = (count, extras) => numbered(count).map((name) => started.root.track(name, extras));
  return { ...started, send, dispatch };
}

describe('batches', () => {
  it('close by count, then by time', async () => {
    const { dispatch, send } = start(undefined, { batchSize: 50, flushIntervalMs: 200 }, { maxBatchEvents: 2 });
    dispatch(5);
    await pass(199);
    expect(batchesOf(send)).toEqual(['0,1', '2,3']);
    await pass(1);
    expect([batchesOf(send).at(-1), vi.getTimerCount()]).toEqual(['4', 0]);
  });

  it('close by bytes, not characters', async () => {
    const { dispatch, send } = start(undefined, { batchBytes: 700 }, { encode: () => '€'.repeat(100) });
    dispatch(5);
    await pass();
    expect(batchesOf(send)).toEqual(['0,1', '2,3']);
  });

  it('carry a UUID and the dispatch time, even without randomUUID', async () => {
    vi.stubGlobal('crypto', { getRandomValues: crypto.getRandomValues.bind(crypto) });
    const { root, delivered } = start();
    const dispatchedAt = Date.now();
    root.dispatch('E', { Filters: [() => sleep(50)] });
    await pass(5000);
    expect(delivered).toMatchObject([{ id: expect.stringMatching(UUID), time: dispatchedAt }]);
  });

  it('wait for a slow store, whose events are older', async () => {
    const event = { Name: 'stored', Scope: '', ExtraData: {}, MetaData: {}, Identities: {} };
    const record = JSON.stringify({ id: 'a', time: 1, queuedAt: Date.now(), event });
    const later = () => sleep(50);
    const open = ({ adopt }) => ({
      load: vi.fn().mockImplementationOnce(() => later().then(() => adopt([['a', record]]))),
      add: later,
      remove() {},
      close() {},
    });
    const { dispatch, send } = start(undefined, { batchSize: 1, store: { open } });
    const resolved = vi.fn();
    dispatch(1)[0].then(resolved);
    await pass(49);
    expect(resolved).not.toHaveBeenCalled();
    await pass(1);
    expect([batchesOf(send), resolved.mock.calls.length]).toEqual([['stored', '0'], 1]);
  });

  it('overlap up to the concurrency', async () => {
    const { dispatch, send } = start(never, { batchSize: 1, concurrency: 3 });
    dispatch(5);
    await pass();
    expect(batchesOf(send)).toEqual(['0', '1', '2']);
  });

  it('go on without an event that is too large or cannot be encoded', async () => {
    const { root, queue, send, dropped } = start(undefined, {}, { maxEventBytes: 500 });
    root.track('A', { big: 2n ** 64n });
    root.track('large', { text: 'x'.repeat(500) });
    root.dispatch('cyclic', { Filters: [(event) => (event.ExtraData.self = event)] });
    root.track('B');
    await queue.flush();
    expect([batchesOf(send), dropped.map(({ reason }) => reason)]).toEqual([['A,B'], ['too-large', 'invalid']]);
    expect(send.mock.calls[0][0][0].body).toContain('"big":"18446744073709551616"');
  });
});

describe('retries', () => {
  it('double up to the cap, with jitter, until the attempts run out', async () => {
    vi.spyOn(Math, 'random').mockReturnValue(0.5);
    const options = { batchSize: 1, retryDelayMs: 100, maxRetryDelayMs: 400, maxAttempts: 5 };
    const times = [];
    const { dispatch, retries, dropped } = start(
      () => times.push(Date.now()) && throwing(new Error('down'))(),
      options,
    );
    dispatch(1);
    await pass(10_000);
    expect(times.slice(1).map((time, index) => time - times[index])).toEqual([75, 150, 300, 300]);
    expect(retries.map(({ delayMs }) => delayMs)).toEqual([75, 150, 300, 300]);
    expect(dropped).toMatchObject([{ reason: 'attempts', message: 'down' }]);
  });

  it('are hurried by flush, but not past a wait that the server asked for', async () => {
    const { dispatch, queue, send } = start(undefined, { batchSize: 1, retryDelayMs: 20_000 });
    send.mockReturnValueOnce({ outcome: 'retry', retryAfterMs: 3000 });
    dispatch(1);
    await pass();
    const flushed = queue.flush();
    await pass(2999);
    expect(send).toHaveBeenCalledTimes(1);
    await pass(1);
    expect(await flushed).toBe(true);
  });

  it('start from the first delay again after a success', async () => {
    vi.spyOn(Math, 'random').mockReturnValue(0);
    const outcomes = ['retry', 'retry', 'delivered', 'retry', 'delivered'];
    const { dispatch, retries } = start(() => ({ outcome: outcomes.shift() }), { batchSize: 1, retryDelayMs: 100 });
    dispatch(2);
    await pass(1000);
    expect(retries.map(({ delayMs }) => delayMs)).toEqual([100, 200, 100]);
  });

  it('use no attempts offline', async () => {
    vi.stubGlobal('navigator', { onLine: false });
    const { dispatch, queue } = start(throwing('offline'), { maxAttempts: 2 });
    dispatch(1);
    await pass(600_000);
    expect(queue.stats).toEqual({ delivered: 0, dropped: 0, pending: 1 });
  });

  it.each([[[]], [{}], [false]])('follow the answer %j, which is no verdict', async (answer) => {
    const { dispatch, send, delivered } = start();
    send.mockReturnValueOnce(answer);
    dispatch(1);
    await pass(2000);
    expect([send.mock.calls.length, delivered.length]).toEqual([2, 1]);
  });
});

describe('bounds', () => {
  it.each([{ maxEvents: 3 }, { maxBytes: 310 }])('drop the oldest over %j', async (options) => {
    const { dispatch, dropped, queue } = start(never, options, { encode: () => 'x'.repeat(100) });
    dispatch(5);
    expect([namesOf(dropped), dropped[0].reason, queue.stats.pending]).toEqual([['0', '1'], 'overflow', 3]);
  });

  it('can make dispatch wait instead', async () => {
    const slow = () => sleep(100);
    const { dispatch, delivered } = start(slow, { maxEvents: 2, overflow: 'wait' });
    const resolved = vi.fn();
    for (const promise of dispatch(5)) promise.then(resolved);
    await pass(99);
    expect(resolved).toHaveBeenCalledTimes(2);
    await pass(2000);
    expect(namesOf(delivered)).toEqual(numbered(5));
  });

  it('drop what is too old', async () => {
    const { dispatch, dropped } = start(throwing('down'), { maxAgeMs: 5000 });
    dispatch(1);
    await pass(20_000);
    expect(dropped).toMatchObject([{ reason: 'expired' }]);
  });
});

describe('flush, close and discard', () => {
  it('flush ends under steady traffic', async () => {
    const { root, dispatch, queue } = start(() => sleep(10));
    queue.onDidDeliver(() => void dispatch(1));
    dispatch(1);
    const flushed = root.flush({ timeoutMs: 100 });
    await pass(10);
    expect(await flushed).toBe(true);
  });

  it('close reports what is left and what comes later', async () => {
    const { dispatch, queue, dropped, send } = start(never);
    dispatch(1);
    const closed = queue.close({ timeoutMs: 10 });
    await pass(10);
    dispatch(1);
    expect([await closed, dropped.map(({ reason }) => reason)]).toEqual([false, ['closed', 'closed']]);
    expect([send.mock.calls[0][1].signal.aborted, vi.getTimerCount()]).toEqual([true, 0]);
  });

  it('discard cancels retries, and the writer stays usable', async () => {
    const { root, dispatch, queue, send, dropped } = start(undefined, { batchSize: 1, retryDelayMs: 1000 });
    send.mockRejectedValueOnce('down');
    dispatch(1);
    await pass();
    await queue.discard();
    expect([dropped[0].reason, vi.getTimerCount()]).toEqual(['discarded', 0]);
    root.track('later');
    await pass(5000);
    expect(batchesOf(send)).toEqual(['0', 'later']);
  });
});

describe('reports', () => {
  it('go to onError when nobody listens for drops', async () => {
    const { root, errors } = harness(
      queuedWriter({ send: () => ({ outcome: 'refused', status: 400, message: 'no' }) }),
    );
    root.dispatch('E');
    await root.flush();
    expect(errors).toMatchObject([
      {
        error: { name: 'DeliveryError', reason: 'refused', message: 'Event dropped: refused, 400, no' },
        event: { Name: 'E' },
      },
    ]);
  });

  it('end when a drop listener dispatches into a full queue', () => {
    vi.spyOn(console, 'error').mockImplementation(() => {});
    const { dispatch, queue } = start(never, { maxEvents: 1 });
    const subscription = queue.onDidDrop(() => void dispatch(1));
    dispatch(2);
    subscription.dispose();
    expect(queue.stats.dropped).toBeLessThan(20);
  });

  it('tell once of a store that fails, and delivery goes on', async () => {
    const broken = { load: () => Promise.reject('a'), add: throwing('b'), remove: throwing('c'), close() {} };
    for (const open of [throwing('closed'), () => broken]) {
      const { dispatch, errors, delivered } = start(undefined, { store: { open } });
      await pass();
      dispatch(3);
      await pass(1000);
      expect([errors.map(({ error }) => error.name), delivered.length]).toEqual([['StoreError'], 3]);
    }
  });

  it.each([
    [{ batchSize: 0 }, "'batchSize' should be a positive integer"],
    [{ flushIntervalMs: '5' }, "'flushIntervalMs' should be a number of milliseconds"],
    [{ overflow: 'block' }, "'overflow' should be 'drop' or 'wait'"],
    [{ store: '/tmp' }, "'store' should be"],
  ])('name the bad option %j', (options, message) => {
    expect(() => queuedWriter({ send() {} }, options)).toThrow(message);
  });
});
