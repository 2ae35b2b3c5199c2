import { AnalyticsDispatcher, createRootDispatcher, DROP } from 'scopecast';
import { createScoped, withFilter } from 'scopecast/extenders';
import { describe, expect, it, vi } from 'vitest';
import { deferred, harness, names, never, sleep, throwing } from '../support/events.js';
import { runScript } from '../support/processes.js';

const failure = new Error('failure');
const rejecting = () => Promise.reject(failure);
const silenceConsole = () => vi.spyOn(console, 'error').mockImplementation(() => {});

describe('dispatch', () => {
  it('calls the writer at once, with the event alone, and resolves to its result', async () => {
    const writer = vi.fn(() => 7);
    const promise = createRootDispatcher(writer).dispatch();
    expect(writer.mock.calls).toEqual([[expect.objectContaining({ Name: '', Scope: '' })]]);
    expect(await promise).toBe(7);
  });

  it('stamps each event with its own time', async () => {
    const { root } = harness();
    for (const now of [5, 5, 6]) {
      vi.spyOn(Date, 'now').mockReturnValue(now);
      expect((await root.dispatch()).ExtraData.Time).toBe(`1970-01-01T00:00:00.00${now}Z`);
    }
  });

  it.each([() => DROP, async () => DROP])('stops at DROP (%#)', async (filter) => {
    const { root, events, drops } = harness();
    const later = vi.fn();
    expect(await root.extend(withFilter(filter), withFilter(later)).dispatch('E')).toBeUndefined();
    expect([events, later.mock.calls, drops]).toMatchObject([[], [], [{ event: { Name: 'E' }, reason: 'filtered' }]]);
  });

  it('ignores any other filter result', async () => {
    const child = harness().root.extend(
      withFilter(() => false),
      withFilter(async () => null),
    );
    expect((await child.dispatch('E')).Name).toBe('E');
  });

  it('fails an event whose extras are no object', async () => {
    await expect(harness().root.track('E', 'text')).rejects.toThrow("'extras' should be an object");
  });

  it('names a writer or root function that is none', () => {
    expect(() => createRootDispatcher({})).toThrow("'writer' should be a function");
    expect(() => new AnalyticsDispatcher()).toThrow("'dispatch' should be a function");
  });
});

describe('failures', () => {
  it.each([
    ['a filter that throws', () => {}, throwing(failure)],
    ['a filter that rejects', () => {}, rejecting],
    ['a writer that throws', throwing(failure), () => {}],
    ['a writer that rejects', rejecting, () => {}],
    ['a writer that throws after an async filter', throwing(failure), async () => {}],
  ])('reports %s once, and rejects', async (_, writer, filter) => {
    const { root, errors } = harness(writer);
    await expect(root.extend(withFilter(filter)).dispatch('E')).rejects.toBe(failure);
    expect(errors).toMatchObject([{ error: failure, event: { Name: 'E' } }]);
  });

  it('causes no unhandled rejection, and logs by default', async () => {
    const { stderr } = await runScript(`
      import { createRootDispatcher } from 'scopecast';
      createRootDispatcher(() => { throw 'one' }).dispatch();
      createRootDispatcher(async () => { throw 'two' }).dispatch();
      createRootDispatcher(() => { throw 0 }, undefined, { onError: async () => { throw 'three' } }).dispatch();`);
    expect(stderr.split('\n').sort()).toEqual(['', 'one', 'three', 'two']);
  });

  it.each([
    ['at once', (root) => void root.dispatch(), 1],
    ['and throws', (root) => throwing(root.dispatch() && failure)(), 1],
    ['after an await', (root) => Promise.resolve().then(() => void root.dispatch()), 16],
    ['after a timer', (root) => sleep().then(() => void root.dispatch()), 16],
  ])('ends when onError dispatches %s', async (_, react, most) => {
    for (const writer of [throwing(failure), rejecting]) {
      const log = silenceConsole();
      log.mockClear();
      const onError = vi.fn(() => (onError.mock.calls.length < 100 ? react(root) : undefined));
      const root = createRootDispatcher(writer, undefined, { onError });
      root.dispatch();
      await vi.waitFor(() => expect(log).toHaveBeenCalledWith(failure), 10_000);
      await sleep(20);
      expect(onError.mock.calls.length).toBeLessThanOrEqual(most);
    }
  });

  it('ends when onDrop dispatches', async () => {
    const onDrop = vi.fn(() => void root.dispatch());
    const root = createRootDispatcher(() => {}, { Filters: [() => DROP] }, { onDrop });
    await root.dispatch();
    expect(onDrop).toHaveBeenCalledTimes(1);
  });

  it.each([() => {}, async () => {}])('still hands every unrelated failure to onError (%#)', async (handler) => {
    for (const writer of [throwing(failure), rejecting]) {
      const onError = vi.fn(handler);
      const root = createRootDispatcher(writer, undefined, { onError });
      for (let count = 0; count < 100; count++) root.dispatch();
      for (let count = 0; count < 100; count++) await root.dispatch().catch(() => {});
      expect(onError).toHaveBeenCalledTimes(200);
    }
  });
});

describe('flush', () => {
  it('waits for filters, then flushes the writer, from any dispatcher of the tree', async () => {
    const steps = [];
    const gate = deferred();
    const { root } = harness(Object.assign(() => steps.push('write'), { flush: () => steps.push('flush') }));
    root.extend(withFilter(() => gate.promise)).dispatch();
    const flushes = [root.extend(createScoped('A')).flush(), root.flush({ timeoutMs: Infinity })];
    await sleep(5);
    expect(steps).toEqual([]);
    gate.resolve();
    expect(await Promise.all(flushes)).toEqual([true, true]);
    expect(steps).toEqual(['write', 'flush', 'flush']);
  });

  it('releases a writer whose promises wait for its flush', async () => {
    const batch = deferred();
    const { root } = harness(Object.assign(() => batch.promise, { flush: batch.resolve }));
    root.dispatch();
    expect(await root.flush({ timeoutMs: 1000 })).toBe(true);
  });

  it('is false at the deadline, or when the writer says so or fails', async () => {
    const hanging = harness(never).root;
    hanging.dispatch();
    expect(await hanging.flush({ timeoutMs: 5 })).toBe(false);
    expect(await harness(Object.assign(() => {}, { flush: async () => false })).root.flush()).toBe(false);
    const { root, errors } = harness(Object.assign(() => {}, { flush: rejecting }));
    expect([await root.flush(), errors[0].error]).toEqual([false, failure]);
  });

  it('counts a reported failure as done', async () => {
    const { root, errors } = harness(() => sleep(5).then(rejecting));
    root.dispatch();
    expect([await root.flush(), errors.length]).toEqual([true, 1]);
  });

  it('works below a spy, and on a custom root', async () => {
    const { root, events } = harness();
    const spy = vi.spyOn(root, 'dispatch');
    const child = root.extend(withFilter(() => sleep(5)));
    child.dispatch('E');
    expect([await child.flush(), names(events), spy.mock.calls.length]).toEqual([true, ['E'], 1]);
    expect(await new AnalyticsDispatcher(() => {}).flush()).toBe(true);
  });

  it('leaves no timer behind', async () => {
    const { stdout } = await runScript(`
      import { createRootDispatcher } from 'scopecast';
      await createRootDispatcher(() => {}).flush();
      console.log(process.getActiveResourcesInfo().includes('Timeout'));`);
    expect(stdout).toBe('false\n');
  });
});
