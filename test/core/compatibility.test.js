import { createRequire } from 'node:module';
import fc from 'fast-check';
import * as core from 'scopecast';
import * as extenders from 'scopecast/extenders';
import * as writers from 'scopecast/writers';
import { describe, expect, it, vi } from 'vitest';
import { harness } from '../support/events.js';

const require = createRequire(import.meta.url);
const ours = { ...core, ...extenders, ...writers };
const theirs = { ...require('shisell'), ...require('shisell/extenders'), ...require('shisell/writers') };

// Each key keeps to one kind of value: where kinds clash, the order of merging differs on purpose.
const primitive = fc.oneof(fc.integer(), fc.string({ maxLength: 3 }), fc.boolean(), fc.constantFrom(null, undefined));
const list = fc.array(fc.oneof(primitive, fc.record({ a: primitive })), { maxLength: 2 });
const record = (shape) => fc.record(shape, { requiredKeys: [], noNullPrototype: true });
const leaf = record({ a: primitive, list });
const map = record({
  a: primitive,
  b: primitive,
  list,
  when: fc.date({ noInvalidDate: true }),
  nested: record({ a: primitive, leaf }),
});
const scope = fc.constantFrom('A', 'B', '', 7);
const filter = fc.record({ tag: fc.nat(9), async: fc.boolean() });
const context = record({
  Scopes: fc.array(scope, { maxLength: 2 }),
  ExtraData: map,
  MetaData: map,
  Identities: map,
  Filters: fc.array(filter, { maxLength: 2 }),
});
const step = fc.oneof(
  fc.tuple(fc.constant('createScoped'), scope),
  fc.tuple(fc.constantFrom('withExtra', 'withMeta', 'withIdentity'), fc.constant('leaf'), leaf),
  fc.tuple(fc.constantFrom('withExtras', 'withIdentities'), map),
  fc.tuple(fc.constant('withFilter'), filter),
  fc.tuple(fc.constant('withFilters'), fc.array(filter, { maxLength: 2 })),
  fc.tuple(fc.constantFrom('withContext', 'handMade', 'subclass'), context),
  fc.tuple(fc.constant('spy')),
);
const program = fc.record({
  customRoot: fc.boolean(),
  rootContext: context,
  steps: fc.array(fc.tuple(fc.nat(3), step), { maxLength: 14, size: 'max' }),
  calls: fc.array(fc.tuple(fc.nat(3), fc.option(context, { nil: undefined })), { minLength: 12, maxLength: 24 }),
});

async function execute(library, { customRoot, rootContext, steps, calls }) {
  const { AnalyticsContext, AnalyticsDispatcher } = library;
  const toFilter = ({ tag, async }) => {
    const edit = (event) => {
      event.Name += `${tag}${'Time' in event.ExtraData ? 't' : ''}`;
    };
    return async ? (event) => Promise.resolve(event).then(edit) : edit;
  };
  const toPartial = (given) => given && { ...structuredClone(given), Filters: given.Filters?.map(toFilter) };
  const toContext = (given) => {
    const { Scopes, ExtraData, MetaData, Identities, Filters } = toPartial(given);
    return new AnalyticsContext(Scopes, ExtraData, MetaData, Identities, Filters);
  };
  const apply = (parent, [kind, first, second]) => {
    if (kind === 'handMade') return new AnalyticsDispatcher(parent.dispatch.bind(parent), toContext(first));
    if (kind === 'subclass') {
      class Shouting extends AnalyticsDispatcher {
        dispatch(name, partial) {
          return super.dispatch(`${name}!`, partial);
        }
      }
      return new Shouting(parent.dispatch.bind(parent), toContext(first));
    }
    if (kind === 'spy') {
      const spied = parent.extend(library.withExtras({}));
      const original = spied.dispatch.bind(spied);
      spied.dispatch = (name, partial) => original(`${name}?`, partial);
      return spied;
    }
    if (kind === 'withFilter') return parent.extend(library.withFilter(toFilter(first)));
    if (kind === 'withFilters') return parent.extend(library.withFilters(first.map(toFilter)));
    if (kind === 'withContext') return parent.extend(library.withContext(toPartial(first)));
    return parent.extend(library[kind](...structuredClone([first, second])));
  };

  const describeContext = async (name, merged) => ({ ...(await merged.toEventModel(name)), scopes: merged.Scopes });
  const tree = [
    customRoot
      ? new AnalyticsDispatcher(describeContext, toContext(rootContext))
      : library.createRootDispatcher((event) => event, toContext(rootContext)),
  ];
  const pick = (back) => tree[Math.max(0, tree.length - 1 - back)];
  for (const [back, description] of steps) tree.push(apply(pick(back), description));
  const events = [];
  for (const [back, partial] of calls) {
    const event = await pick(back).dispatch('E', toPartial(partial));
    events.push({ ...event, ExtraData: { ...event.ExtraData, Time: typeof event.ExtraData.Time } });
  }
  return events;
}

describe('beside shisell', () => {
  it('gives the same events for random trees', () =>
    fc.assert(
      fc.asyncProperty(program, async (given) => {
        expect(await execute(ours, given)).toEqual(await execute(theirs, given));
      }),
    ));

  it.each([[[undefined]], [[null, 'A']], [[0]]])(
    'joins the scopes %j alike, before and in steady use',
    async (Scopes) => {
      const scopesFrom = async (library) => {
        const root = library.createRootDispatcher((event) => event.Scope);
        const child = root.extend(library.withContext(new library.AnalyticsContext(Scopes)));
        return Promise.all([root.dispatch('E', { Scopes }), ...Array.from({ length: 12 }, () => child.dispatch('E'))]);
      };
      expect(await scopesFrom(ours)).toEqual(await scopesFrom(theirs));
    },
  );

  it("mixes with shisell's dispatchers and extenders", async () => {
    const mixed = (first, second) =>
      first
        .createRootDispatcher((event) => event)
        .extend(second.createScoped('A'), first.createScoped('B'), second.withExtra('n', 1))
        .dispatch('E');
    for (const event of [await mixed(ours, theirs), await mixed(theirs, ours)]) {
      expect(event).toMatchObject({ Scope: 'A_B', ExtraData: { n: 1 } });
    }
  });

  it('shows the same own layer in `context`', () => {
    const layers = (library) => {
      const root = library.createRootDispatcher(() => {}, new library.AnalyticsContext(['R']));
      const child = root.extend(library.createScoped('A'), library.withExtra('a', 1));
      for (let count = 0; count < 20; count++) child.dispatch();
      return [{ ...child.context }, root.context.Filters.length, root.extend() === root];
    };
    expect(layers(ours)).toEqual(layers(theirs));
  });

  it.each([
    ['Event', [], 'u1'],
    ['', ['S'], 'u1'],
    ['Event', ['S', 'T'], undefined],
    ['Event', [], 0],
  ])('makes the same Mixpanel calls for %j in %j as %j', async (name, Scopes, id) => {
    const callsOf = async (library) => {
      const dispatcher = library.createRootDispatcher(library.mixpanelWriter('id'));
      const calls = [];
      vi.stubGlobal('mixpanel', {
        identify: (...args) => calls.push(args),
        track: (event, { Time, ...properties }) => calls.push([event, properties]),
      });
      const partial = {
        Scopes,
        Identities: { id, x: 1, o: [1] },
        ExtraData: { x: 2, y: 2, o: [2] },
        MetaData: { y: 3 },
      };
      await dispatcher.dispatch(name, partial);
      await dispatcher.dispatch(name, partial);
      return calls;
    };
    expect(await callsOf(ours)).toEqual(await callsOf(theirs));
  });

  it('tells onDrop when there is no Mixpanel', async () => {
    const { root, drops, errors } = harness(ours.mixpanelWriter('id'));
    await root.dispatch('E');
    expect([drops[0].reason, errors]).toEqual(['unavailable', []]);
  });

  it('logs the same line, and a bigint as text', () => {
    const log = vi.spyOn(console, 'log').mockImplementation(() => {});
    const event = { Name: 'E', Scope: '', ExtraData: { a: '1' }, MetaData: {}, Identities: {} };
    theirs.consoleWriter(event);
    ours.consoleWriter({ ...event, ExtraData: { a: 1n } });
    expect(log.mock.calls[1]).toEqual(log.mock.calls[0]);
  });

  it('has the nine chained methods in /legacy', async () => {
    await import('scopecast/legacy');
    const event = await harness()
      .root.createScoped('A')
      .withContext({ Scopes: ['B'] })
      .withExtra('a', 1)
      .withExtras({ b: 2 })
      .withIdentity('c', 3)
      .withIdentities({ d: 4 })
      .withMeta('e', 5)
      .withFilter((model) => (model.Name += '1'))
      .withFilters([(model) => (model.Name += '2'), false])
      .dispatch('E');
    expect(event).toEqual({
      Name: 'E12',
      Scope: 'A_B',
      ExtraData: { a: 1, b: 2, Time: expect.any(String) },
      MetaData: { e: 5 },
      Identities: { c: 3, d: 4 },
    });
  });
});
