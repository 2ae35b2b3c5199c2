import { startSite } from './server.js';

const SCRIPTS =
  '<script src="/bundles/scopecast.umd.js"></script><script src="/bundles/scopecast.inspector.umd.min.js"></script>';

/** Opens `body` under a strict CSP, with the UMD bundles and a global `root` that keeps its `events`. */
export async function openWithRoot(open, body, { path = '/', host = '127.0.0.1', ...options } = {}) {
  const html = `<!doctype html><meta name="viewport" content="width=device-width"><title>First</title>${SCRIPTS}<script src="/root.js"></script><body>${body}`;
  const files = {
    '/': html,
    '/other': '<p>other',
    '/root.js': 'events = []; root = scopecast.createRootDispatcher((event) => void events.push(event));',
  };
  const url = (await startSite(files)).url.replace('127.0.0.1', host);
  return Object.assign(await open(url + path, options), { origin: url });
}

/** The page's events as `[Scope_Name, extras without the time]`. */
export const eventsIn = (page) =>
  page.evaluate(() =>
    events.map(({ Scope, Name, ExtraData: { Time, ...extras } }) => [[Scope, Name].filter(Boolean).join('_'), extras]),
  );
