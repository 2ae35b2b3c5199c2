import { createRequire } from 'node:module';
import { createElement } from 'react';
import { renderToString } from 'react-dom/server';
import { AnalyticsProvider, useTrackView } from 'scopecast/react';
import { createRecorder } from 'scopecast/testing';
import { describe, expect, it } from 'vitest';
import { bundleForPage, describeInChromium } from '../support/browser.js';
import { eventsIn } from '../support/pages.js';
import { startSite } from '../support/server.js';

const PRELUDE = `
  import { memo, StrictMode, useLayoutEffect, version } from 'react';
  import { flushSync } from 'react-dom';
  import { createRoot } from 'react-dom/client';
  import { createRootDispatcher } from 'scopecast';
  import { AnalyticsProvider, AnalyticsScope, useDispatcher, useTrack, useTrackView } from 'scopecast/react';
  window.version = version;
  window.events = [];
  const root = createRootDispatcher((event) => events.push(event));
  const app = createRoot(document.querySelector('div'));
  const show = (tree) => flushSync(() => app.render(tree));
  const provide = (tree) => show(<AnalyticsProvider dispatcher={root}>{tree}</AnalyticsProvider>);`;

describeInChromium('React', (open) => {
  async function run(script, alias) {
    const site = await startSite({
      '/': '<div></div><script src="/app.js"></script>',
      '/app.js': await bundleForPage(PRELUDE + script, { alias }),
    });
    return open(site.url);
  }

  describe.each([
    ['18', { react: 'react18', 'react-dom': 'react-dom18' }],
    ['19', {}],
  ])('%s', (major, alias) => {
    it('sends a view once under StrictMode, and again on a real remount', async () => {
      const page = await run(
        `
        const View = ({ n }) => useTrackView('Seen', { n }) ?? null;
        for (const [key, n] of [['a', 1], ['a', 2], ['b', 3]]) {
          show(<StrictMode><AnalyticsProvider dispatcher={root}><AnalyticsScope name="A" extras={{ outer: n }}><View key={key} n={n} /></AnalyticsScope></AnalyticsProvider></StrictMode>);
        }`,
        alias,
      );
      expect(await eventsIn(page)).toEqual([
        ['A_Seen', { outer: 1, n: 1 }],
        ['A_Seen', { outer: 3, n: 3 }],
      ]);
      expect([await page.evaluate('version.slice(0, 2)'), page.problems]).toEqual([major, []]);
    });

    it('keeps the callback and skips renders, yet sees the latest context', async () => {
      const page = await run(
        `
        window.renders = { track: 0, dispatcher: 0 };
        let track;
        const Tracker = memo(() => { renders.track++; track = useTrack(); return null; });
        const User = memo(() => { renders.dispatcher++; useDispatcher(); return null; });
        const Effect = () => { useLayoutEffect(() => track('Effect')); return null; };
        for (const [n, tag] of [[1, 'a'], [1, 'b'], [2, 'c']]) {
          provide(<AnalyticsScope name="A" extras={{ deep: { n } }} filter={(event) => (event.Name += tag)}><AnalyticsScope name="B"><Tracker /><User /><Effect /></AnalyticsScope></AnalyticsScope>);
        }`,
        alias,
      );
      expect(await page.evaluate('renders')).toEqual({ track: 1, dispatcher: 2 });
      expect(await eventsIn(page)).toEqual([
        ['A_B_Effecta', { deep: { n: 1 } }],
        ['A_B_Effectb', { deep: { n: 1 } }],
        ['A_B_Effectc', { deep: { n: 2 } }],
      ]);
    });

    it('says once that the provider is missing, and renders', async () => {
      const page = await run(
        `const View = () => useTrackView('Seen') ?? 'fine'; show(<AnalyticsScope name="A"><View /></AnalyticsScope>);`,
        alias,
      );
      expect([await page.innerText('div'), page.problems]).toEqual([
        'fine',
        [expect.stringContaining('no <AnalyticsProvider')],
      ]);
    });
  });
});

it('sends no view in server rendering, and shares context between the ESM and CJS copies', () => {
  const { dispatcher, events } = createRecorder();
  const other = createRequire(import.meta.url)('scopecast/react');
  function View() {
    useTrackView('Seen');
    return `${other.useDispatcher() === dispatcher}`;
  }
  expect([renderToString(createElement(AnalyticsProvider, { dispatcher }, createElement(View))), events]).toEqual([
    'true',
    [],
  ]);
});
