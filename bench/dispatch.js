// Dispatch cost beside shisell, `analytics` and a floor. docs/performance.md has the method.
import { createRequire } from 'node:module';
import { Analytics } from 'analytics';
import * as core from 'scopecast';
import * as extenders from 'scopecast/extenders';
import { addTime } from 'scopecast/filters';
import { compare, heapMegabytes, runCases } from './support/compare.js';

const require = createRequire(import.meta.url);
const scopecast = { ...core, ...extenders };
const shisell = { ...require('shisell'), ...require('shisell/extenders') };

const writer = (event) => {
  globalThis.kept = event;
};
const base = () => ({ app: 'shop', version: '2.4.0', device: { os: 'linux', width: 1280 } });

function chain(library, levels, prefix = 'k') {
  let dispatcher = library
    .createRootDispatcher(writer)
    .extend(library.withExtras(base()), library.withIdentity('userId', 'u1'), library.withMeta('source', 'web'));
  for (let level = 0; level < levels; level++) {
    dispatcher = dispatcher.extend(library.createScoped(`L${level}`), library.withExtra(prefix + level, level));
  }
  return dispatcher;
}

const withBoth = (makeCall) => ({ scopecast: makeCall(scopecast), shisell: makeCall(shisell) });

const atLevels = (levels) =>
  withBoth((library) => {
    const dispatcher = chain(library, levels);
    return () => dispatcher.dispatch('Event', { ExtraData: { item: 1 } });
  });

const CALLS_PER_ANALYTICS_INSTANCE = 1000;

/** `analytics` has no scopes, so it gets the finished properties. An instance slows with each call, so it is renewed. */
function analyticsCall(levels) {
  let analytics;
  let calls = 0;
  const properties = {
    ...base(),
    ...Object.fromEntries(Array.from({ length: levels }, (_, level) => [`k${level}`, level])),
  };
  return () => {
    if (calls++ % CALLS_PER_ANALYTICS_INSTANCE === 0) {
      analytics = Analytics({ plugins: [{ name: 'keep', track: ({ payload }) => writer(payload) }] });
    }
    return analytics.track('Event', { item: 1, ...properties });
  };
}

async function floor(ExtraData) {
  const event = {
    Name: 'Event',
    Scope: 'L0_L1_L2',
    ExtraData,
    MetaData: { source: 'web' },
    Identities: { userId: 'u1' },
  };
  addTime(event);
  return writer(event);
}

// biome-ignore format: one literal a line
const floors = {
  3: () => floor({ app: 'shop', version: '2.4.0', device: { os: 'linux', width: 1280 }, k0: 0, k1: 1, k2: 2, item: 1, Time: '' }),
  20: () => floor({ app: 'shop', version: '2.4.0', device: { os: 'linux', width: 1280 }, k0: 0, k1: 1, k2: 2, k3: 3, k4: 4, k5: 5, k6: 6, k7: 7, k8: 8, k9: 9, k10: 10, k11: 11, k12: 12, k13: 13, k14: 14, k15: 15, k16: 16, k17: 17, k18: 18, k19: 19, item: 1, Time: '' }),
};

const levelsCase = (levels) => () =>
  compare(`${levels} levels, one per-call extra`, {
    ...atLevels(levels),
    analytics: analyticsCall(levels),
    floor: floors[levels],
  });

await runCases({
  shallow: levelsCase(3),
  deep: levelsCase(20),
  extend: () =>
    compare(
      'extend by two, then dispatch',
      withBoth((library) => {
        const dispatcher = chain(library, 3);
        return () => dispatcher.extend(library.createScoped('Item'), library.withExtra('item', 1)).dispatch('Event');
      }),
    ),
  shapes: () =>
    compare(
      '200 differently shaped dispatchers of 1 to 8 levels, in rotation',
      withBoth((library) => {
        const calls = Array.from({ length: 200 }, (_, n) => [
          chain(library, 1 + (n % 8), `m${n}_`),
          { ExtraData: { [`item${n % 13}`]: n } },
        ]);
        let next = 0;
        return () => {
          const [dispatcher, perCall] = calls[next++ % calls.length];
          return dispatcher.dispatch('Event', perCall);
        };
      }),
    ),
  async memory() {
    const dispatcher = chain(scopecast, 3);
    const heap = [];
    for (let n = 1; n <= 10e6; n++) {
      await (n % 10 ? dispatcher : dispatcher.extend(scopecast.withExtra('n', n))).track('Event', { n });
      if (n % 2e6 === 0) heap.push(heapMegabytes().toFixed(2));
    }
    console.log(`\nheap in MiB after each 2 million of 10 million dispatches\n  ${heap.join('  ')}`);
  },
});
