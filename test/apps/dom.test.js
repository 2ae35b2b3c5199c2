import { createRootDispatcher } from 'scopecast';
import { trackDom, trackPageViews, withVisitor } from 'scopecast/browser';
import { createInspector } from 'scopecast/inspector';
import { expect, it } from 'vitest';
import { describeInChromium } from '../support/browser.js';
import { sleep } from '../support/events.js';
import { eventsIn, openWithRoot } from '../support/pages.js';

const HELPERS = `
  window.make = (tag, attributes, ...children) => {
    const element = document.createElement(tag);
    for (const name in attributes) element.setAttribute(name.replace('_', 'data-track-'), attributes[name]);
    element.append(...children);
    return element;
  };
  for (const type of ['click', 'change', 'submit']) document.addEventListener(type, (event) => event.stopPropagation(), true);
  addEventListener('submit', (event) => event.preventDefault(), true);`;

describeInChromium('trackDom', (open) => {
  async function start(body, options = '{}') {
    const page = await openWithRoot(open, body);
    await page.evaluate(`${HELPERS}; window.tracking = scopecast.browser.trackDom(root, ${options}); 0`);
    return page;
  }
  const namesIn = async (page) => (await eventsIn(page)).map(([name]) => name);

  it("merges ancestors' scopes and extras, though the app stops propagation, and reads nothing typed", async () => {
    const page = await start(`
      <main data-track-scope="A" data-track-extras='{"n":1,"list":[1]}' data-track-click="Outer">
        <form data-track-scope="B" data-track-submit="Sent" data-track-change="Edited">
          <input><button data-track-click="Pressed" data-track-extras='{"n":2,"list":[2]}'><b>go</b></button>
        </form></main>`);
    await page.fill('input', 'hunter2');
    await page.click('b');
    const inherited = { n: 1, list: [1] };
    expect(await eventsIn(page)).toEqual([
      ['A_B_Edited', inherited],
      ['A_B_Pressed', { n: 2, list: [1, 2] }],
      ['A_B_Sent', inherited],
    ]);
    expect(await page.evaluate('JSON.stringify(events)')).not.toContain('hunter2');
  });

  it('counts a click on a label once', async () => {
    const page = await start('<label data-track-click="Ticked"><input type="checkbox"><b>tick</b></label>');
    await page.click('b');
    await page.click('input');
    expect(await namesIn(page)).toEqual(['Ticked', 'Ticked']);
  });

  it('sees into shadow roots and slots that come later', async () => {
    const page = await start(
      '<late-card data-track-scope="Card"><input id="slotted" type="checkbox" data-track-change="Slotted"></late-card><p id="plain"></p>',
    );
    await page.evaluate(`
      customElements.define('late-card', class extends HTMLElement {
        constructor() {
          super().attachShadow({ mode: 'open' }).append(make('div', { _scope: 'In', _view: 'Seen' }, make('slot'), make('button', { _click: 'Pressed' }, 'go')));
        }
      });
      document.querySelector('#plain').attachShadow({ mode: 'open' }).append(make('input', { id: 'inner', type: 'checkbox', _change: 'Inner' }));`);
    await expect.poll(() => namesIn(page)).toEqual(['Card_In_Seen']);
    for (const selector of ['button', '#slotted', '#inner']) await page.click(selector);
    expect((await namesIn(page)).slice(1)).toEqual(['Card_In_Pressed', 'Card_In_Slotted', 'Inner']);
  });

  it('sends a view once, when the element is on screen', async () => {
    const page = await start(`<p data-track-view="Top">top</p>${'<br>'.repeat(200)}<p id="low">low</p>`);
    await page.evaluate(
      "low.setAttribute('data-track-view', 'Low'); document.body.append(make('p', { _view: 'Added' }, 'added'))",
    );
    await sleep(200);
    expect(await namesIn(page)).toEqual(['Top']);
    for (const y of [1e5, 0, 1e5]) {
      await page.evaluate(
        `scrollTo(0, ${y}); document.body.append(low); new Promise((done) => requestAnimationFrame(() => setTimeout(done, 50)))`,
      );
    }
    await expect.poll(async () => (await namesIn(page)).sort()).toEqual(['Added', 'Low', 'Top']);
  });

  it('names the element with a malformed attribute, and carries on', async () => {
    const page = await start(
      '<p id="box" class="a" data-track-extras="{bad"><b data-track-click="Fine">x</b><i data-track-click>y</i></p>',
    );
    await page.click('b');
    await page.click('i');
    expect(await namesIn(page)).toEqual(['Fine']);
    expect(page.problems).toEqual([
      expect.stringContaining("'data-track-extras' on <p#box.a> should be a JSON object"),
      expect.stringContaining('<i> should be an event name'),
    ]);
  });

  it('keeps to its root and prefix, until it is disposed', async () => {
    const body =
      '<div data-x-scope="Out"><i data-x-click="Outside">o</i><p data-x-scope="In"><b data-x-click="Inside">i</b></p></div>';
    const page = await start(body, "{ root: document.querySelector('p'), prefix: 'data-x' }");
    await page.click('i');
    await page.click('b');
    await page.evaluate('tracking.dispose()');
    await page.click('b');
    expect(await namesIn(page)).toEqual(['In_Inside']);
  });
});

describeInChromium('trackPageViews', (open) => {
  const go = (page, script) => page.evaluate(`${script}; new Promise((done) => setTimeout(done, 100))`);
  const pathsIn = async (page) => (await eventsIn(page)).map(([, { path }]) => path);

  it('sends one view for each real change, without the rest of the query', async () => {
    const page = await openWithRoot(open, '', { path: '/?utm_source=mail&token=secret' });
    await go(page, 'scopecast.browser.trackPageViews(root)');
    await go(page, "history.replaceState(0, '', '/'); history.pushState(0, '', '/'); location.hash = 'part'");
    await go(page, "history.pushState(0, '', '/a?token=secret'); document.title = 'A'");
    await go(page, "history.replaceState(0, '', '/b')");
    await go(page, 'history.back()');
    await go(page, 'history.forward()');
    expect(await pathsIn(page)).toEqual(['/', '/a', '/b', '/', '/b']);
    expect((await eventsIn(page)).slice(0, 2)).toEqual([
      ['PageView', { path: '/', title: 'First', referrer: '', utm_source: 'mail' }],
      ['PageView', { path: '/a', title: 'A', referrer: `${page.origin}/` }],
    ]);
  });

  it('can follow a hash router and chosen parameters', async () => {
    const page = await openWithRoot(open, '', { path: '/?q=1&token=secret' });
    await go(
      page,
      "scopecast.browser.trackPageViews(root, { hash: true, queryKeys: ['q'] }); location.hash = '/a?token=secret'",
    );
    expect((await eventsIn(page)).map(([, { path, query }]) => [path, query])).toEqual([
      ['/', { q: '1' }],
      ['/#/a', { q: '1' }],
    ]);
  });

  it('counts a return from the back/forward cache', async () => {
    const page = await openWithRoot(open, '');
    await go(page, 'scopecast.browser.trackPageViews(root)');
    await page.goto(`${page.origin}/other`);
    await page.evaluate('history.back()');
    await expect.poll(() => pathsIn(page), { timeout: 10_000 }).toEqual(['/', '/']);
  });

  it("restores what it patched, and leaves a router's later patch in place", async () => {
    const page = await openWithRoot(open, '');
    await go(page, 'for (const each of [1, 2].map(() => scopecast.browser.trackPageViews(root))) each.dispose()');
    expect(await page.evaluate('Object.keys(history)')).toEqual([]);
    await go(
      page,
      `
      const controller = new AbortController();
      scopecast.browser.trackPageViews(root, { signal: controller.signal });
      const ours = history.pushState;
      history.pushState = (...args) => { window.routed = true; ours.apply(history, args); };
      controller.abort();
      history.pushState(0, '', '/a')`,
    );
    expect([await page.evaluate('routed'), await pathsIn(page)]).toEqual([true, ['/', '/', '/']]);
  });
});

describeInChromium('withVisitor', (open) => {
  const KEY = 'scopecast:visitor:v1';
  const use = (page, options = '{}') =>
    page.evaluate(`
      window.consent = scopecast.consent.createConsent();
      window.visitor = scopecast.browser.withVisitor(${options});
      window.ids = () => root.extend(visitor).track('E') && events.at(-1).Identities; 0`);
  const stored = (page) => page.evaluate((key) => JSON.parse(localStorage.getItem(key)), KEY);

  it('shares both ids between tabs, through inactivity and a reset', async () => {
    const first = await openWithRoot(open, '');
    const second = await open(first.origin, { context: first.context() });
    await Promise.all([use(first), use(second)]);
    const ids = await first.evaluate('ids()');
    await expect.poll(() => stored(second)).toMatchObject(ids);
    expect(await second.evaluate('ids()')).toEqual(ids);

    const after = (minutes) =>
      second.evaluate(`{ const now = Date.now(); Date.now = () => now + ${minutes} * 60000; ids() }`);
    expect([await after(20), await after(20)]).toEqual([ids, ids]);
    const later = await after(31);
    expect([later.anonymousId, later.visitId === ids.visitId]).toEqual([ids.anonymousId, false]);

    await second.evaluate('visitor.reset()');
    await expect.poll(() => stored(first)).toBe(null);
    expect((await first.evaluate('ids()')).anonymousId).not.toBe(ids.anonymousId);
  });

  it('stores nothing before the grant, and erases on withdrawal', async () => {
    const page = await openWithRoot(open, '');
    await use(page, '{ consent }');
    const early = await page.evaluate('ids()');
    expect(await page.evaluate('localStorage.length')).toBe(0);
    await page.evaluate('consent.set({ analytics: true })');
    expect(await stored(page)).toMatchObject(early);
    await page.evaluate('consent.set({ analytics: false })');
    expect([(await page.evaluate('ids()')).anonymousId === early.anonymousId, await stored(page)]).toEqual([
      false,
      null,
    ]);
  });

  it('reads format 1', async () => {
    const page = await openWithRoot(open, '');
    await page.evaluate(
      (key) => localStorage.setItem(key, '{"anonymousId":"kept","visitId":"old","lastSeenAt":1797746400000}'),
      KEY,
    );
    await use(page, '{ visitTimeoutMs: Infinity }');
    expect(await page.evaluate('ids()')).toEqual({ anonymousId: 'kept', visitId: 'old' });
  });

  it('keeps its ids in memory when storage is blocked', async () => {
    const page = await openWithRoot(open, '', { host: 'insecure.test' });
    await page.evaluate("Object.defineProperty(window, 'localStorage', { get() { throw new Error('blocked') } }); 0");
    await use(page);
    const [first, second] = await page.evaluate('[ids(), ids()]');
    expect([first.anonymousId.length, second, page.problems]).toEqual([36, first, []]);
  });
});

it('does nothing on a server', async () => {
  const root = createRootDispatcher((event) => event).extend(withVisitor());
  for (const subscription of [trackDom(root), trackPageViews(root), createInspector().watch(root)])
    subscription.dispose();
  expect((await root.track('E')).Identities).toEqual({});
});
