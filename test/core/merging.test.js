import { createRequire } from 'node:module';
import fc from 'fast-check';
import { AnalyticsContext, AnalyticsDispatcher, DROP } from 'scopecast';
import {
  createScoped,
  replace,
  withContext,
  withExtra,
  withExtras,
  withFilter,
  withLazyContext,
} from 'scopecast/extenders';
import { describe, expect, it, vi } from 'vitest';
import { extrasOf, harness, throwing } from '../support/events.js';

const isPlain = (value) => value?.constructor === Object;

/** The rule, written the slow and obvious way. `{ $: value }` stands for `replace(value)`. */
function fold(outer, inner) {
  if (Array.isArray(inner)) return [...(Array.isArray(outer) ? outer : []), ...inner];
  if (!isPlain(inner)) return inner;
  if ('$' in inner) return fold(undefined, inner.$);
  const result = isPlain(outer) ? { ...outer } : {};
  for (const key in inner) result[key] = fold(result[key], inner[key]);
  return result;
}

function withMarks(value) {
  if (!isPlain(value)) return value;
  if ('$' in value) return replace(withMarks(value.$));
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, withMarks(child)]));
}

const { map } = fc.letrec((tie) => ({
  map: fc.record({ a: tie('value'), b: tie('value') }, { requiredKeys: [], noNullPrototype: true }),
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(1, null, undefined, [1], [2], new Date(5)),
    tie('map'),
    tie('map'),
    tie('value').map(($) => ({ $ })),
  ),
}));

const WAYS = {
  extender: (parent, extras) => parent.extend(withExtras(extras)),
  lazy: (parent, extras) => parent.extend(withLazyContext(() => ({ ExtraData: extras }))),
  handMade: (parent, extras) => new AnalyticsDispatcher(parent.dispatch.bind(parent), new AnalyticsContext([], extras)),
};

describe('merging', () => {
  it('folds from the outermost layer, however the chain is built and however often it is used', () => {
    const layer = fc.tuple(fc.constantFrom('extender', 'extender', 'extender', 'lazy', 'handMade'), map);
    fc.assert(
      fc.property(
        fc.array(layer, { minLength: 1 }),
        map,
        fc.array(fc.nat(), { minLength: 30, maxLength: 40 }),
        (layers, perCall, picks) => {
          const { root, events } = harness();
          const chain = [[root, {}]];
          for (const [way, extras] of layers) {
            const [parent, expected] = chain.at(-1);
            chain.push([WAYS[way](parent, withMarks(extras)), fold(expected, extras)]);
          }
          for (const pick of picks) {
            const [dispatcher, expected] = chain[pick % chain.length];
            dispatcher.track('E', withMarks(perCall));
            expect(extrasOf(events.pop())).toStrictEqual(fold(expected, perCall));
          }
        },
      ),
    );
  });

  it('starts afresh after null, and leaves no marks on the event', async () => {
    const layers = [{ a: 1 }, null, { b: 2 }].map((value) => withExtra('key', value));
    const event = await harness()
      .root.extend(...layers)
      .dispatch();
    expect(Reflect.ownKeys(event.ExtraData.key)).toEqual(['b']);
    expect(Reflect.ownKeys(event)).toEqual(['Name', 'Scope', 'ExtraData', 'MetaData', 'Identities']);
  });

  it('takes a chain of 100,000 extends', () => {
    const { root, events } = harness();
    let calls = 0;
    const kinds = [
      (n) => withExtra(`k${n}`, n),
      (n) => withExtra('list', [n]),
      () => createScoped('s'),
      () => withFilter(() => calls++),
    ];
    let dispatcher = root;
    for (let n = 0; n < 100_000; n++) dispatcher = dispatcher.extend(kinds[n % 4](n));
    for (let count = 0; count < 25; count++) dispatcher.dispatch();
    expect(events.at(-1).ExtraData.list).toHaveLength(25_000);
    expect(events.at(-1).Scope).toHaveLength(49_999);
    expect(Object.keys(events.at(-1).ExtraData)).toHaveLength(25_002);
    expect(calls).toBe(25 * 25_000);
  });

  it('dispatches from every link of a long chain, innermost first', () => {
    let total = 0;
    const chain = [harness((event) => (total += event.ExtraData.n)).root.extend(withExtra('n', 0))];
    for (let n = 1; n <= 100_000; n++) chain.push(chain.at(-1).extend(withExtra('n', n)));
    for (const dispatcher of chain.reverse()) dispatcher.dispatch();
    expect(total).toBe((100_000 * 100_001) / 2);
  });

  it('lets layers add up to more than the limit of one', async () => {
    const big = withExtra('list', Array(60_000).fill(0));
    const dispatcher = harness().root.extend(big, big);
    for (let count = 0; count < 8; count++) expect((await dispatcher.dispatch()).ExtraData.list).toHaveLength(120_000);
  });

  it('works across the ESM and CJS copies', async () => {
    const require = createRequire(import.meta.url);
    const other = { ...require('scopecast'), ...require('scopecast/extenders') };
    expect(other.AnalyticsDispatcher).not.toBe(AnalyticsDispatcher);
    const { root, events, drops } = harness();
    const child = root.extend(withExtra('tags', ['a']), other.withExtra('tags', other.replace(['b'])));
    child.extend(other.withFilter(async () => {})).dispatch();
    child.extend(withFilter(() => other.DROP)).dispatch();
    expect(await child.flush()).toBe(true);
    expect([events[0].ExtraData.tags, drops.length]).toEqual([['b'], 1]);
  });
});

describe('withLazyContext', () => {
  it('is read once a dispatch, at its place in the chain', async () => {
    let user;
    const read = vi.fn(() => user && { Scopes: ['L'], ExtraData: { user, inner: 'lazy' } });
    const child = harness().root.extend(
      createScoped('A'),
      withLazyContext(read),
      createScoped('B'),
      withExtra('inner', 1),
    );
    for (let count = 0; count < 10; count++) expect((await child.dispatch()).Scope).toBe('A_B');
    user = 'ada';
    expect(await child.dispatch()).toMatchObject({ Scope: 'A_L_B', ExtraData: { user: 'ada', inner: 1 } });
    expect(read.mock.calls).toEqual(Array(11).fill([]));
  });

  it('fails the event when it throws or is async', async () => {
    const { root, errors, events } = harness();
    await expect(root.extend(withLazyContext(throwing(new Error('no')))).dispatch('E')).rejects.toThrow('no');
    await expect(root.extend(withLazyContext(async () => ({}))).dispatch()).rejects.toThrow('synchronous');
    expect([errors[0].event.Name, events]).toEqual(['E', []]);
    expect(() =>
      new AnalyticsDispatcher(() => {}).extend(withLazyContext(throwing(new Error('no')))).dispatch(),
    ).toThrow('no');
  });
});

describe('AnalyticsContext', () => {
  it('is a mutable builder with five own fields', async () => {
    const context = new AnalyticsContext(['A']);
    context.ExtraData.list = [1];
    const union = context.union({ Scopes: ['B'], ExtraData: { list: [2] } });
    expect(Object.keys(union)).toEqual(['Scopes', 'ExtraData', 'MetaData', 'Identities', 'Filters']);
    expect(await union.toEventModel('E')).toMatchObject({ Name: 'E', Scope: 'A_B', ExtraData: { list: [1, 2] } });
    expect(context).toEqual(new AnalyticsContext(['A'], { list: [1] }));
    expect((await harness().root.extend(withContext(context)).dispatch()).Scope).toBe('A');
  });

  it('rejects a dropped event with a code', async () => {
    const context = new AnalyticsContext([], {}, {}, {}, [async () => DROP]);
    await expect(context.toEventModel('E')).rejects.toMatchObject({ code: 'DROPPED' });
  });
});
