export { type BrowserStoreOptions, browserStore } from './browser-store.js';
export { type TrackDomOptions, trackDom } from './track-dom.js';
export { type TrackPageViewsOptions, trackPageViews } from './track-page-views.js';
export { type VisitorExtender, type VisitorOptions, withVisitor } from './with-visitor.js';
