type Method = 'pushState' | 'replaceState';

const listeners = /* @__PURE__ */ new Set<(method: Method) => void>();
let restorers: (() => void)[] = [];

function patch(method: Method): () => void {
  const original = history[method];
  const wasOwn = Object.hasOwn(history, method);
  let active = true;
  function patched(this: History, ...args: Parameters<History[Method]>): void {
    original.apply(this, args);
    if (active) for (const listener of listeners) listener(method);
  }
  history[method] = patched;
  return () => {
    active = false;
    // If a router has since wrapped ours, ours stays in its chain and does nothing.
    if (history[method] !== patched) return;
    if (wasOwn) history[method] = original;
    else delete (history as Partial<History>)[method];
  };
}

/** Calls `listener` after each `pushState` and `replaceState`, which fire no event. Returns what stops it. */
export function onHistoryCall(listener: (method: Method) => void): () => void {
  if (!listeners.size) restorers = [patch('pushState'), patch('replaceState')];
  listeners.add(listener);
  return () => {
    listeners.delete(listener);
    if (!listeners.size) for (const restore of restorers) restore();
  };
}
