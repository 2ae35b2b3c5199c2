import { DROP } from 'scopecast';
import { withExtra, withFilter } from 'scopecast/extenders';
import { fanOut, filtered } from 'scopecast/writers';
import { describe, expect, it, vi } from 'vitest';
import { deferred, extrasOf, harness, names, never, sleep, throwing } from '../support/events.js';

const managed = (results = {}) =>
  Object.assign(vi.fn(), { flush: vi.fn(results.flush), close: vi.fn(), discard: vi.fn(results.discard) });

describe('fanOut', () => {
  it('serves the working writer while others hang, edit and throw', async () => {
    const received = [];
    const vandal = (event) => {
      event.ExtraData.list.push('edited');
      throw 'thrown';
    };
    const { root, errors } = harness(
      fanOut(
        never,
        vandal,
        () => Promise.reject('rejected'),
        (event) => received.push(event),
      ),
    );
    const child = root.extend(withExtra('list', [1]));
    await expect(child.dispatch('A')).rejects.toBe('thrown');
    child.dispatch('B');
    expect(await root.flush({ timeoutMs: 10 })).toBe(false);
    expect(received.map(extrasOf)).toEqual([{ list: [1] }, { list: [1] }]);
    expect(errors.map(({ error, event }) => event.Name + error).sort()).toEqual([
      'Arejected',
      'Athrown',
      'Brejected',
      'Bthrown',
    ]);
  });

  it('flushes the others when one flush fails', async () => {
    const working = managed();
    const { root, errors } = harness(fanOut(managed({ flush: throwing('bad') }), working));
    root.dispatch();
    expect([await root.flush(), errors[0].error, working.flush.mock.calls.length]).toEqual([false, 'bad', 1]);
  });
});

describe('filtered', () => {
  it("runs after the dispatcher's filters, for its destination alone", async () => {
    const [first, second] = [[], []];
    const mark = (text) => (event) => (event.Name += text);
    const { root, drops } = harness(
      fanOut(
        filtered(
          (event) => first.push(event),
          async (event) => event.Name.startsWith('B') && DROP,
          mark('2'),
        ),
        (event) => second.push(event),
      ),
    );
    const child = root.extend(withFilter(mark('1')));
    child.dispatch('A');
    child.dispatch('B');
    expect(await root.flush()).toBe(true);
    expect([names(first), names(second), drops[0].reason]).toEqual([['A12'], ['A1', 'B1'], 'filtered']);
  });

  it('stops an event that was in an async filter at a discard', async () => {
    const gate = deferred();
    const inner = managed();
    const writer = filtered(inner, () => gate.promise);
    const { root, drops } = harness(writer);
    root.dispatch();
    await writer.discard();
    gate.resolve();
    await root.flush();
    expect([inner.mock.calls, drops[0].reason]).toEqual([[], 'discarded']);
  });

  it('waits for its filters before flushing the writer', async () => {
    const inner = managed();
    const writer = filtered(inner, () => sleep(5));
    harness(writer).root.dispatch();
    await writer.flush();
    expect(inner).toHaveBeenCalledBefore(inner.flush);
  });

  it('names a filter that is none', () => {
    expect(() => filtered(() => {}, undefined)).toThrow("'filter' should be a function");
    expect(() => fanOut([])).toThrow("'writer' should be a function");
  });
});

it.each([fanOut, filtered])('wrapper %# passes flush, close and discard on', async (wrap) => {
  const inner = managed();
  const writer = wrap(inner);
  expect([await writer.flush({ timeoutMs: 50 }), await writer.close({ timeoutMs: 60 })]).toEqual([true, true]);
  await writer.discard();
  expect([inner.flush, inner.close, inner.discard].map((method) => method.mock.calls)).toEqual([
    [[{ timeoutMs: 50 }]],
    [[{ timeoutMs: 60 }]],
    [[]],
  ]);
});
