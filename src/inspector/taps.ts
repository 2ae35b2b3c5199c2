import type { Root } from '../core/chain.js';
import type { Reporter } from '../core/reporter.js';
import type { AnalyticsEventModel } from '../core/types.js';
import type { RetryNotice } from '../delivery/notices.js';
import type { QueuedWriter } from '../delivery/queued-writer.js';
import { CompositeDisposable } from '../events/composite-disposable.js';
import type { History, Row } from './history.js';

const describe = (error: unknown): string =>
  error instanceof Error ? `${error.name}: ${error.message}` : String(error);

/** Events whose drop a watched queue has just told of, so that the root's report of it is not noted twice. */
const toldByQueue = /* @__PURE__ */ new WeakSet<object>();

/** Records a tree's events as they reach the writer, and all that its handlers hear. Returns what stops it. */
export function tapRoot(root: Required<Root>, history: History): () => void {
  const { dispatch, reporter } = root;
  let active = true;
  let current: { row?: Row } = {};

  const tappedDispatch: Root['dispatch'] = (link, name, perCall) => {
    if (!active) return dispatch(link, name, perCall);
    const trace: typeof current = (current = {});
    const record = (event: AnalyticsEventModel): void => void (trace.row = history.add(event));
    return dispatch(link, name, { ...perCall, Filters: [perCall?.Filters ?? [], record].flat() });
  };

  // The root asks for a reporter at the start of each dispatch, which ties later reports to their row.
  const tappedReporter = (): Reporter => {
    const [inner, trace] = [reporter(), current];
    const isNews = (event?: AnalyticsEventModel): boolean => active && !(event && toldByQueue.delete(event));
    return {
      onError(error, event) {
        if (isNews(event)) history.note(event, { kind: 'failed', reason: describe(error) }, trace.row);
        inner.onError(error, event);
      },
      onDrop(event, reason) {
        if (isNews(event)) history.note(event, { kind: 'dropped', reason }, trace.row);
        inner.onDrop?.(event, reason);
      },
    };
  };

  Object.assign(root, { dispatch: tappedDispatch, reporter: tappedReporter });
  return () => {
    active = false;
    if (root.dispatch === tappedDispatch) Object.assign(root, { dispatch, reporter });
  };
}

/** What the panel shows of one queue. */
export interface QueueView {
  readonly label: string;
  readonly queue: QueuedWriter;
  retries: number;
  /** Cleared by the next delivery. */
  lastRetry?: RetryNotice | undefined;
}

/** Keeps `view` up to date, and notes the queue's drops. Returns what stops it. */
export function tapQueue(view: QueueView, history: History, onChange: () => void): () => void {
  const subscriptions = new CompositeDisposable(
    view.queue.onDidDeliver(() => {
      view.lastRetry = undefined;
      onChange();
    }),
    view.queue.onDidRetry((notice) => {
      view.retries++;
      view.lastRetry = notice;
      onChange();
    }),
    view.queue.onDidDrop(
      ({ event, reason, status, message }) => {
        if (event) toldByQueue.add(event);
        history.note(event, {
          kind: 'dropped',
          reason: `${view.label}: ${[reason, status, message].filter(Boolean).join(', ')}`,
        });
      },
      { passive: true },
    ),
  );
  return () => subscriptions.dispose();
}
