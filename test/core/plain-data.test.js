import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { AnalyticsContext, AnalyticsDispatcher } from 'scopecast';
import * as extenders from 'scopecast/extenders';
import { describe, expect, it, vi } from 'vitest';
import { extrasOf, harness, throwing } from '../support/events.js';

const { replace, withContext, withExtra, withExtras, withFilter } = extenders;
const nest = (levels) => Array.from({ length: levels }).reduce((inner) => ({ inner }), 1);
const cycle = { n: 1 };
cycle.self = cycle;
const shared = { n: 1 };
const error = Object.assign(new TypeError('bad', { cause: [1] }), { code: 7 });
class Point {
  x = 1;
  length = 500_000;
  get hidden() {
    return 2;
  }
}

describe('values', () => {
  it.each([
    ['a Date', new Date(5), new Date(5)],
    ['an Error', error, { name: 'TypeError', message: 'bad', stack: error.stack, code: 7, cause: [1] }],
    ['a Map', new Map([['a', new Set([1, 2])]]), { a: [1, 2] }],
    ['a URL', new URL('https://example.com/a'), 'https://example.com/a'],
    ['a toJSON that gives an object', { toJSON: () => ({ at: new Set([1]) }) }, { at: [1] }],
    ['a toJSON that throws', { toJSON: throwing(error) }, '[Unreadable]'],
    ['an instance', new Point(), { x: 1, length: 500_000 }],
    ['a null-prototype object', Object.assign(Object.create(null), { a: 1 }), { a: 1 }],
    ['other realms', runInNewContext('({ a: [new Date(5), new Map([["b", 1]])] })'), { a: [new Date(5), { b: 1 }] }],
    ['a cycle', cycle, { n: 1, self: '[Circular]' }],
    ['an object used twice', [shared, { shared }], [{ n: 1 }, { shared: { n: 1 } }]],
    [
      'a getter that throws',
      Object.defineProperty({ a: 1 }, 'b', { enumerable: true, get: throwing(error) }),
      { a: 1, b: '[Unreadable]' },
    ],
    ['a bigint', 10n ** 20n, 10n ** 20n],
    ['64 levels', nest(64), nest(64)],
  ])('copies %s', async (_, given, expected) => {
    const { root } = harness();
    const child = root.extend(withExtra('value', given));
    for (let count = 0; count < 8; count++) expect((await child.dispatch()).ExtraData.value).toStrictEqual(expected);
    expect((await root.track('E', { value: given })).ExtraData.value).toStrictEqual(expected);
  });

  it('treats awkward keys as data and changes no prototype', async () => {
    const hostile = JSON.parse(
      '{"__proto__":{"polluted":1},"constructor":{"prototype":{"polluted":1}},"toString":[1],"length":2}',
    );
    const child = harness().root.extend(withExtras(hostile), withExtra('__proto__', { polluted: 1 }));
    for (let count = 0; count < 8; count++) {
      const { ExtraData } = await child.track('E', hostile);
      expect(Object.getPrototypeOf(ExtraData)).toBe(Object.prototype);
      expect(JSON.stringify(extrasOf({ ExtraData }))).toBe(
        '{"constructor":{"prototype":{"polluted":1}},"toString":[1,1],"length":2}',
      );
    }
    expect({}.polluted).toBeUndefined();
  });

  it.each([
    ['65 levels', () => nest(65)],
    ['a long array', () => Array(1e9)],
    ['a big buffer', () => Buffer.alloc(5e7)],
    ['a doubling graph', () => Array.from({ length: 50 }).reduce((inner) => [inner, inner], 1)],
    [
      'an endless toJSON',
      function endless() {
        return { toJSON: endless };
      },
    ],
    ['a replaced long array', () => replace(Array(1e9))],
  ])('refuses %s', async (_, make) => {
    const { root, errors } = harness();
    expect(() => withExtra('value', make())).toThrow(RangeError);
    await expect(root.track('E', { value: make() })).rejects.toThrow(/64 levels, 100,000 values/);
    expect(errors).toHaveLength(1);
  });
});

describe('immutability', () => {
  const vandalise = ({ ExtraData }) => {
    ExtraData.deep.list[0].n++;
    ExtraData.deep.list.push(0);
    ExtraData.deep.when.setTime(9);
    ExtraData.deep.added = 1;
  };
  const fresh = () => ({ deep: { list: [{ n: 1 }], when: new Date(5) } });

  it('is proof against the caller, filters, writers and readers of `context`', () => {
    const seen = [];
    const given = new AnalyticsContext(['A'], fresh());
    const extender = withContext(given);
    vandalise(given);
    given.Scopes.push('B');
    const child = harness(vandalise).root.extend(extender);
    vandalise(child.context);
    const watched = child.extend(
      withFilter((event) => seen.push(structuredClone(event))),
      withFilter(vandalise),
    );
    for (let count = 0; count < 12; count++) watched.dispatch();
    expect(seen.map((event) => [event.Scope, extrasOf(event)])).toEqual(Array(12).fill(['A', fresh()]));
  });

  it('shares no object between events, whatever the shape of each map', () => {
    const { map } = fc.letrec((tie) => ({
      map: fc.dictionary(fc.constantFrom('a', 'b', '0', 'constructor'), tie('value'), { noNullPrototype: true }),
      value: fc.oneof({ maxDepth: 3 }, fc.nat(), tie('map'), fc.array(tie('value'), { maxLength: 2 })),
    }));
    const objectsIn = (value) => (typeof value === 'object' ? [value, ...Object.values(value).flatMap(objectsIn)] : []);
    fc.assert(
      fc.property(fc.record({ ExtraData: map, MetaData: map, Identities: map }), (given) => {
        const { root, events } = harness();
        const child = root.extend(withContext(given));
        for (let count = 0; count < 12; count++) child.dispatch();
        const objects = objectsIn([given, events]);
        expect(new Set(objects).size).toBe(objects.length);
        const last = events.at(-1);
        expect([extrasOf(last), last.MetaData, last.Identities]).toEqual(Object.values(given));
      }),
    );
  });

  it('is proof against a custom root', () => {
    const child = new AnalyticsDispatcher((_, context) => {
      const before = structuredClone({ ...context });
      vandalise(context);
      context.Scopes.push('X');
      return before;
    }).extend(withExtras(fresh()));
    for (let count = 0; count < 12; count++) expect(child.dispatch()).toMatchObject({ Scopes: [], ExtraData: fresh() });
  });

  it('keeps per-call filters and scopes to their own event', async () => {
    const child = harness().root.extend(withExtra('a', 1));
    const filter = vi.fn();
    for (let count = 0; count < 12; count++) {
      expect((await child.dispatch('E', { Scopes: ['S'], Filters: [filter] })).Scope).toBe('S');
    }
    expect(filter).toHaveBeenCalledTimes(12);
  });

  it('takes frozen input', async () => {
    const frozen = Object.freeze({ list: Object.freeze([1]) });
    const child = Object.freeze(harness().root.extend(withExtras(frozen), withExtra('copy', replace(frozen))));
    expect(extrasOf(await child.track('E', frozen))).toEqual({ list: [1, 1], copy: { list: [1] } });
  });
});

describe.each([
  ['createScoped', undefined, "'scope' should be a string"],
  ['withExtra', {}, "'key' should be a string"],
  ['withMeta', null, "'key' should be a string"],
  ['withIdentity', Symbol('key'), "'key' should be a string"],
  ['withExtras', [], "'extras' should be an object"],
  ['withIdentities', null, "'identities' should be an object"],
  ['withContext', { Scopes: 'A' }, "'context' should be an object"],
  ['withContext', { ExtraData: 5 }, "'context' should be an object"],
  ['withFilter', 'f', "'filter' should be a function"],
  ['withFilters', () => {}, "'filters' should be an array"],
  ['withLazyContext', {}, "'read' should be a function"],
])('a bad argument to %s', (name, argument, message) => {
  it('throws in development', () => {
    expect(() => extenders[name](argument)).toThrow(TypeError);
    expect(() => extenders[name](argument)).toThrow(message);
  });

  it('is ignored in production', () => {
    vi.stubEnv('NODE_ENV', 'production');
    const { root } = harness();
    expect(root.extend(extenders[name](argument))).toBe(root);
  });
});
