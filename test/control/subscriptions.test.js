import { EventEmitter, getEventListeners } from 'node:events';
import eventKit from 'event-kit';
import fc from 'fast-check';
import * as ours from 'scopecast/events';
import { emitterWriter } from 'scopecast/writers';
import { describe, expect, it, vi } from 'vitest';
import { bundleForPage, describeInChromium } from '../support/browser.js';
import { extrasOf, harness, names, sleep, throwing } from '../support/events.js';
import { startSite } from '../support/server.js';

const { CompositeDisposable, Disposable, Emitter, listen, onAbort, trackEvents } = ours;

const name = fc.constantFrom('a', 'b', '1');
const index = fc.nat(3);
const simple = fc.oneof(
  { weight: 4, arbitrary: fc.tuple(fc.constantFrom('on', 'once', 'preempt'), name, index) },
  { weight: 4, arbitrary: fc.tuple(fc.constantFrom('emit', 'emitAsync'), name, index) },
  { weight: 3, arbitrary: fc.tuple(fc.constantFrom('dispose', 'add', 'remove', 'delete'), index) },
  { weight: 1, arbitrary: fc.tuple(fc.constantFrom('clear', 'clearGroup', 'disposeGroup', 'throw', 'end')) },
);

/** Runs the steps and logs all that can be seen. Handler n runs `reactions[n]` when called. */
function play(library, steps, reactions, catching) {
  const log = [];
  const emitter = new library.Emitter();
  const group = new library.CompositeDisposable();
  const subscriptions = [new library.Disposable(() => log.push('action'))];
  const usedOnce = new Set();
  let depth = 0;
  const handlers = reactions.map((reaction, id) => (payload) => {
    log.push(['called', id, payload]);
    if (depth++ < 20) perform(reaction);
  });
  // event-kit's emitAsync walks a live list, so there handlers must not subscribe or unsubscribe.
  function emitQuietly(key, payload) {
    if (usedOnce.has(key)) return;
    depth += 100;
    emitter.emitAsync(key, payload);
    depth -= 100;
  }
  function perform([kind, first, second]) {
    const subscription = subscriptions.at(-1 - (first % subscriptions.length));
    if (kind === 'once') usedOnce.add(first);
    if (['on', 'once', 'preempt'].includes(kind)) subscriptions.push(emitter[kind](first, handlers[second]));
    else if (kind === 'emit') emitter.emit(first, second);
    else if (kind === 'emitAsync') emitQuietly(first, second);
    else if (kind === 'dispose') subscription.dispose();
    else if (kind === 'clear') emitter.disposed || emitter.clear();
    else if (kind === 'end') emitter.dispose();
    else if (kind === 'clearGroup') group.clear();
    else if (kind === 'disposeGroup') group.dispose();
    else if (kind === 'throw') throw new Error('thrown');
    else group[kind](subscription);
  }
  const catcher = catching && library.Emitter.onEventHandlerException((error) => log.push(['caught', error.message]));
  for (const step of steps) {
    try {
      perform(step);
    } catch (error) {
      log.push(error.message);
    }
    log.push(
      subscriptions.map((each) => each.disposed),
      group.disposed,
      emitter.disposed,
    );
    if (emitter.disposed) continue;
    log.push(emitter.getEventNames(), emitter.listenerCountForEventName('a'), emitter.getTotalListenerCount());
  }
  if (catcher) catcher.dispose();
  return log;
}

describe('Emitter', () => {
  it('behaves as event-kit does', () => {
    const reactions = fc.array(simple, { minLength: 4, maxLength: 4 });
    fc.assert(
      fc.property(fc.array(simple, { maxLength: 30, size: 'max' }), reactions, fc.boolean(), (...given) => {
        expect(play(ours, ...given)).toEqual(play(eventKit, ...given));
      }),
    );
  });

  it.each(['__proto__', 'constructor', ''])('takes the name %j, and says whether anyone listened', (key) => {
    const emitter = new Emitter();
    expect(emitter.emit(key)).toBe(false);
    emitter.on(key, () => {});
    expect([emitter.emit(key), emitter.getEventNames()]).toEqual([true, [key]]);
  });

  it('ends subscriptions by disposable, signal and Symbol.dispose', () => {
    const emitter = new Emitter();
    const controller = new AbortController();
    const several = emitter.on({ a() {}, b() {} });
    emitter.on({ c() {} }, { signal: controller.signal });
    emitter.on('d', () => {}, { signal: controller.signal }).dispose();
    emitter.once('e', () => {}, { signal: AbortSignal.abort() });
    expect(emitter.getEventNames()).toEqual(['a', 'b', 'c']);
    expect(getEventListeners(controller.signal, 'abort')).toHaveLength(1);
    several[Symbol.dispose]();
    controller.abort();
    expect(emitter.getTotalListenerCount()).toBe(0);
  });

  it('promises the next event, or rejects when it cannot come', async () => {
    const emitter = new Emitter();
    const [next, cleared] = [emitter.next('a'), emitter.next('b')];
    emitter.emit('a', 1);
    expect(emitter.getEventNames()).toEqual(['b']);
    emitter.clear();
    await expect(cleared).rejects.toThrow('cleared');
    await expect(emitter.next('a', { signal: AbortSignal.abort('why') })).rejects.toBe('why');
    expect(await next).toBe(1);
  });

  it('waits for handlers in emitAsync', async () => {
    const emitter = new Emitter();
    const done = vi.fn();
    emitter.once('a', () => sleep(5).then(done));
    await emitter.emitAsync('a');
    expect(done).toHaveBeenCalled();
  });

  it('warns of too many listeners only when asked', () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    for (const emitter of [new Emitter(), new Emitter({ maxListeners: 2 })]) {
      for (let count = 0; count < 50; count++) emitter.on('a', () => {});
    }
    expect(warn.mock.calls).toEqual([[expect.stringContaining("'a'")]]);
  });

  it('names bad arguments', () => {
    expect(() => new Emitter().once('a', 1)).toThrow("'handler'");
    expect(() => new CompositeDisposable({})).toThrow('dispose()');
    expect(() => listen(null, 'a', () => {})).toThrow("'source'");
    expect(() => trackEvents(harness().root, new Emitter(), { a: 1 })).toThrow("'mapping'");
    expect(() => emitterWriter({})).toThrow("'target'");
    expect([null, { dispose() {} }].map(Disposable.isDisposable)).toEqual([false, true]);
  });
});

describe.each([
  [
    'an EventTarget',
    () => new EventTarget(),
    (source, type, detail) => source.dispatchEvent(new CustomEvent(type, { detail })),
  ],
  [
    'an EventEmitter',
    () => Object.assign(new EventEmitter(), { dispose: throwing('not ours') }),
    (source, type, detail) => source.emit(type, { detail }),
  ],
  ['an Emitter', () => new Emitter(), (source, type, detail) => source.emit(type, { detail })],
])('with %s', (_, create, emit) => {
  it('listens until disposed, aborted or called once', () => {
    const source = create();
    const handler = vi.fn();
    const controller = new AbortController();
    const subscription = listen(source, 'a', handler, { capture: true });
    listen(source, 'a', handler, { once: true });
    listen(source, 'a', handler, { signal: controller.signal });
    emit(source, 'a');
    subscription.dispose();
    controller.abort();
    emit(source, 'a');
    expect(handler).toHaveBeenCalledTimes(3);
  });

  it('tracks events, and keeps a failing mapping from the source', () => {
    const source = create();
    const { root, events, errors } = harness();
    const mapping = { a: 'A', b: ({ detail }) => detail > 1 && { name: 'B', extras: { detail } }, c: throwing('bad') };
    const tracking = trackEvents(root, source, mapping);
    for (const [type, detail] of [['a', 9], ['b', 1], ['b', 2], ['c']]) emit(source, type, detail);
    tracking.dispose();
    emit(source, 'a');
    expect([names(events), events.map(extrasOf), errors[0].error]).toEqual([['A', 'B'], [{}, { detail: 2 }], 'bad']);
  });

  it('is written to by emitterWriter', () => {
    const target = create();
    const seen = [];
    listen(target, 'analytics', (payload) => seen.push(payload.detail ?? payload));
    harness(emitterWriter(target)).root.dispatch('E');
    expect(names(seen)).toEqual(['E']);
  });
});

function abortScenario(subscribe) {
  const calls = [];
  const controller = new AbortController();
  controller.signal.addEventListener('abort', (event) => event.stopImmediatePropagation(), { capture: true });
  subscribe(controller.signal, () => calls.push('stopped'));
  subscribe(controller.signal, () => calls.push('disposed')).dispose();
  controller.abort();
  subscribe(controller.signal, () => calls.push('late'));
  return calls;
}

it('onAbort fires past stopped propagation, and late', () => {
  expect(abortScenario(onAbort)).toEqual(['stopped', 'late']);
});

describeInChromium('onAbort in a page', (open) => {
  it('fires past stopped propagation, and late', async () => {
    const script = await bundleForPage(
      `import { onAbort } from 'scopecast/events'; window.calls = (${abortScenario})(onAbort);`,
    );
    const site = await startSite({ '/': '<script src="/app.js"></script>', '/app.js': script });
    expect(await (await open(site.url)).evaluate('calls')).toEqual(['stopped', 'late']);
  });
});
