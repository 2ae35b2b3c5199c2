import fc from 'fast-check';
import { withFilter, withIdentity } from 'scopecast/extenders';
import { redact, sample } from 'scopecast/filters';
import { filtered } from 'scopecast/writers';
import { describe, expect, it } from 'vitest';
import { extrasOf, harness } from '../support/events.js';

const X = '[Redacted]';
const through = (options, context) => harness(filtered((event) => event, redact(options))).root.dispatch('E', context);
const cleaned = async (value, options) => (await through(options, { ExtraData: { value } })).ExtraData.value;

describe('redact', () => {
  it.each([
    'password',
    'PASS_WORD',
    'newPassword2',
    'access-token',
    'Authorization',
    'X-Api-Key',
    'client.secret',
    'set-cookie',
  ])('masks the key %s at any depth', async (key) => {
    expect(await cleaned([{ deep: { [key]: { any: 1 } } }])).toEqual([{ deep: { [key]: X } }]);
  });

  it.each([
    ["mail o'neil+x@mail.example.co.uk.", `mail ${X}.`],
    ["'zoë@bücher.de',b@163.com", `'${X}',${X}`],
    ['/u?to=ada%40example.com&b=1', `/u?to=${X}&b=1`],
    ['ada%2540example%2Ecom', X],
    ['pay 4111 1111 1111 1111 123 now', `pay ${X} 123 now`],
    ['2026 5555-5555-5555-4444', `2026 ${X}`],
    ['1234 4111 1111 1111 1111', `1234 ${X}`],
    ['3782 822463 10005/378282246310005', `${X}/${X}`],
    ['card%204111111111111111', `card%20${X}`],
    [4111111111111111, X],
    ['Authorization: Bearer abc.DEF-1==', `Authorization: Bearer ${X}`],
    ['bearer%20a1b2', `bearer%20${X}`],
    ['t=eyJhbGc.eyJzdWI.c2ln;', `t=${X};`],
    ['/cb?next=/a?access_token=abc&page=2', `/cb?next=/a?access_token=${X}&page=2`],
    [{ 'ada@example.com': 1 }, { [X]: 1 }],
  ])('cleans %j', async (given, expected) => {
    expect(await cleaned(given)).toEqual(expected);
  });

  it.each([
    'lib@1.2.3',
    '@scope/lib@1.0.0-rc.final',
    'icon@2x.png',
    'follow @example.com',
    'order 4111111111111112',
    '402-1234567-1234567',
    '2026-12-20T06:12:37.630Z',
    '0.4111111111111111',
    'the bearer of news',
    { tokenCount: 3, inputTokens: 9, author: 'Ada', when: new Date(5) },
  ])('leaves %j alone', async (given) => {
    expect(await cleaned(given)).toEqual(given);
  });

  it('leaves every timestamp alone', () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 1e12, max: 2.1e12 }), async (ms) => {
        const forms = [ms, `${ms}`, `${ms}000`, `${ms}000000`];
        expect(await cleaned(forms)).toEqual(forms);
      }),
    ));

  it('finds an address in any surrounding text', () =>
    fc.assert(
      fc.asyncProperty(fc.string(), fc.string(), fc.constantFrom('@', '%40'), async (before, after, at) => {
        expect(await cleaned(`${before}lovelace${at}example.org${after}`)).not.toContain('lovelace');
      }),
    ));

  // A quadratic search would need hours for these.
  it.each(['a', 'a@', 'a@a.', '%40', '4', '4111 ', 'Bearer ', 'eyJ', 'eyJa.', '?a', 'pass'])(
    'gets through a long run of %j',
    async (unit) => {
      const text = `@${unit.repeat(500_000 / unit.length)}`;
      expect(Object.keys(await cleaned({ [text]: text }))).toHaveLength(1);
    },
  );

  it('cleans MetaData, and Identities on request', async () => {
    const context = { MetaData: { token: 1 }, Identities: { userId: 'a@example.com' } };
    expect(await through({}, context)).toMatchObject({ MetaData: { token: X }, Identities: context.Identities });
    expect((await through({ identities: true }, context)).Identities).toEqual({ userId: X });
  });

  it('takes more keys and patterns, a mask, or an allow-list', async () => {
    const options = { keys: ['home_address'], patterns: [/ID-\d+/y], mask: '$&' };
    expect(await cleaned({ homeAddress: 1, pwd: 1, note: 'a ID-1 ID-2' }, options)).toEqual({
      homeAddress: '$&',
      pwd: '$&',
      note: 'a $& $&',
    });
    const event = await through(
      { allowKeys: ['plan', 'Tier'] },
      { ExtraData: { plan: { tier: 'a@example.com', x: 1 }, y: 1 } },
    );
    expect(event.ExtraData).toEqual({ plan: { tier: X }, Time: expect.any(String) });
  });

  it("cleans what a filter added, without writing to the app's object", async () => {
    const user = { password: 'p', link: new URL('https://example.com/?token=t') };
    const event = await through({}, { Filters: [(model) => (model.ExtraData.user = user)] });
    expect([extrasOf(event), user.password]).toEqual([
      { user: { password: X, link: `https://example.com/?token=${X}` } },
      'p',
    ]);
  });

  it('stops the event when it fails', async () => {
    const endless = () => ({ toJSON: endless });
    await expect(through({}, { Filters: [(model) => (model.ExtraData.bad = endless())] })).rejects.toThrow(RangeError);
    expect(() => redact({ patterns: ['a'] })).toThrow("'patterns'");
  });
});

describe('sample', () => {
  function kept(filters, name = 'E', key = 'userId') {
    const { root, events } = harness();
    const child = root.extend(...filters.map((filter) => withFilter(filter)));
    for (let id = 0; id < 5000; id++) child.extend(withIdentity(key, id)).dispatch(name, { Scopes: ['S'] });
    return { ids: events.map((event) => event.Identities[key]), rate: events[0]?.MetaData.sampleRate };
  }

  it('keeps the same share of identities each time, nested across rates', () => {
    const [tenth, half] = [kept([sample(0.1)]), kept([sample(0.5)], 'Other', 'anonymousId')];
    expect(tenth.ids.length / 5000).toBeCloseTo(0.1, 1.7);
    expect(half.ids).toEqual(expect.arrayContaining(tenth.ids));
    expect(kept([sample(0.1), sample(0.5)])).toEqual({ ids: tenth.ids, rate: 0.1 });
  });

  it('keeps the people that earlier releases kept', () => {
    expect(kept([sample(0.1)]).ids.slice(0, 5)).toMatchInlineSnapshot(`
      [
        3,
        5,
        6,
        12,
        13,
      ]
    `);
  });

  it('takes a rate by name', () => {
    const filter = sample(0, { rates: { Paid: 1, S_Seen: 1 } });
    expect(['Paid', 'Seen', 'constructor'].map((name) => kept([filter], name).ids.length)).toEqual([5000, 5000, 0]);
  });

  it('goes by chance without an identity', () => {
    const { ids, rate } = kept([sample(0.5), sample(0.5)], 'E', 'unknownKey');
    expect([Math.abs(ids.length - 1250) < 250, rate]).toEqual([true, 0.25]);
  });

  it.each([50, -1, Number.NaN, '0.5'])('refuses the rate %j', (rate) => {
    expect(() => sample(rate)).toThrow("'rate' should be a number from 0 to 1");
    expect(() => sample(1, { rates: { E: rate } })).toThrow("'rates.E'");
  });
});
