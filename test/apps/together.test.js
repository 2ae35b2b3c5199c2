import { createRequire } from 'node:module';
import { expect, it } from 'vitest';
import { bundleForPage, describeInChromium } from '../support/browser.js';
import { sleep } from '../support/events.js';
import { startSite } from '../support/server.js';
import { accept, READERS } from '../support/vendors.js';

const APP = `
  import { createRootDispatcher } from 'scopecast';
  import { browserStore, withVisitor } from 'scopecast/browser';
  import { createConsent } from 'scopecast/consent';
  import { queuedWriter } from 'scopecast/delivery';
  import { createScoped } from 'scopecast/extenders';
  import { redact } from 'scopecast/filters';
  import { applyPlan, definePlan } from 'scopecast/plan';
  import { fanOut, filtered, posthogTransport, segmentTransport } from 'scopecast/writers';
  import * as v from 'valibot';

  window.reports = [];
  window.consent = createConsent(JSON.parse(sessionStorage.getItem('choices')));
  consent.onDidChange((choices) => sessionStorage.setItem('choices', JSON.stringify(choices)));
  const queue = (name, transport) => queuedWriter(transport, { store: browserStore(name), flushIntervalMs: 3.6e6 });
  const vendors = () => filtered(fanOut(
    queue('segment', segmentTransport({ writeKey: 'key', endpoint: '/segment' })),
    queue('posthog', posthogTransport({ apiKey: 'key', endpoint: '/posthog' })),
  ), redact());
  const root = createRootDispatcher(consent.gate('analytics', vendors), undefined, {
    onError: (error) => reports.push(error.name),
    onDrop: (event, reason) => reports.push(event.ExtraData.n + ' ' + reason),
  });
  const plan = definePlan({ Paid: v.objectAsync({ n: v.number(), note: v.string() }) });
  window.analytics = applyPlan(root, plan).extend(withVisitor({ consent }), createScoped('Shop'));
  window.pay = (n) => analytics.track('Paid', { n, note: 'ada@example.com' }).catch(() => {});`;

describeInChromium('plan, consent, redaction and two stored vendors', (open) => {
  it('hold together through an outage, a reload, a withdrawal and a new grant', async () => {
    const arrived = { segment: [], posthog: [] };
    let down = [];
    const files = { '/': '<script src="/app.js"></script>', '/app.js': await bundleForPage(APP) };
    const { url } = await startSite(files, (request, response) => {
      const vendor = request.url.slice(1);
      if (!arrived[vendor] || down.includes(vendor)) return response.writeHead(503).end();
      arrived[vendor].push(...READERS[vendor](request));
      accept(request, response);
    });
    const page = await open(url);
    const step = (script) => page.evaluate(`(async () => { ${script} })()`);
    const numbers = () => Object.values(arrived).map((events) => events.map(({ properties }) => properties.n));
    const storage = () => page.evaluate('JSON.stringify(localStorage)');

    expect(await step("pay(1); pay('bad'); return analytics.flush()")).toBe(true);
    expect([numbers(), await storage(), await page.evaluate('reports')]).toEqual([[[], []], '{}', ['PlanError']]);

    down = ['posthog'];
    expect(await step('consent.set({ analytics: true }); pay(2); return analytics.flush({ timeoutMs: 1000 })')).toBe(
      false,
    );
    expect(numbers()).toEqual([[1, 2], []]);
    expect(await storage()).toSatisfy((text) => text.includes('[Redacted]') && !text.includes('ada@'));

    await page.goto('about:blank');
    // The leaving page's last request must meet the outage, or it would arrive beside the stored copy.
    await sleep(500);
    await page.goto(url);
    down = [];
    expect(await step('pay(3); return analytics.flush()')).toBe(true);
    expect(numbers()).toEqual([
      [1, 2, 3],
      [1, 2, 3],
    ]);
    const visitors = new Set([
      ...arrived.segment.map(({ anonymousId }) => anonymousId),
      ...arrived.posthog.map(({ distinct_id }) => distinct_id),
    ]);
    expect(visitors.size).toBe(1);

    await step('await pay(4); pay(5); consent.set({ analytics: false }); await analytics.flush()');
    expect([await storage(), await page.evaluate('reports')]).toEqual([
      '{}',
      ['4 discarded', '4 discarded', '5 consent'],
    ]);
    await page.reload();
    await step('await pay(6); consent.set({ analytics: true }); pay(7); await analytics.flush()');
    expect(numbers()).toEqual([
      [1, 2, 3, 7],
      [1, 2, 3, 7],
    ]);
    expect(visitors.has(arrived.segment.at(-1).anonymousId)).toBe(false);
  });
});

// react-shisell is built this way: a root whose writer is set later, and dispatchers extended at each event.
it('serves the calls that react-shisell makes, as shisell does', async () => {
  const require = createRequire(import.meta.url);
  async function eventFrom(name) {
    const { AnalyticsDispatcher, createRootDispatcher } = require(name);
    const { createScoped, withExtras } = require(`${name}/extenders`);
    let writer = () => {};
    const root = createRootDispatcher((event) => writer(event));
    const provided = () => createScoped('Page')(root);
    writer = ({ ExtraData: { Time, ...extras }, ...rest }) => ({ ...rest, extras });
    return [
      provided() instanceof AnalyticsDispatcher,
      await provided()
        .extend(withExtras({ a: 1 }))
        .dispatch('Clicked'),
    ];
  }
  expect(await eventFrom('scopecast')).toEqual(await eventFrom('shisell'));
});
