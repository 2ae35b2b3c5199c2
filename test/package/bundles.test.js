import { expect, it } from 'vitest';
import { describeInChromium } from '../support/browser.js';
import { startSite } from '../support/server.js';

describeInChromium('the UMD bundles under a strict CSP', (open) => {
  it.each(['scopecast.umd.js', 'scopecast.umd.min.js', 'scopecast.core.umd.min.js'])('%s runs', async (file) => {
    const site = await startSite({
      '/': `<body><script src="/bundles/${file}"></script><script src="/app.js"></script>`,
      '/app.js': `
        const { createRootDispatcher, extenders, writers, filters } = scopecast;
        createRootDispatcher(writers.consoleWriter)
          .extend(extenders.createScoped('Root'), extenders.withExtras('ignored'), extenders.withFilter(filters.addTime))
          .track('Event', { body: document.body, window });`,
    });
    const page = await open(site.url);
    expect(page.problems).toEqual([]);
    expect(JSON.parse(page.logs[0])).toMatchObject({
      Name: 'Event',
      Scope: 'Root',
      ExtraData: { body: '[object HTMLBodyElement]', window: '[object Window]' },
    });
    expect((await (await fetch(`${site.url}/bundles/${file}.map`)).json()).sourcesContent.length).toBeGreaterThan(0);
  });
});
