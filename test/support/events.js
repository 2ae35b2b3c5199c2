import { createRootDispatcher } from 'scopecast';

/** A standard root over `writer`, with everything it writes and reports kept for inspection. */
export function harness(writer, rootContext) {
  const events = [];
  const errors = [];
  const drops = [];
  const keep = (event) => {
    events.push(event);
    return event;
  };
  const root = createRootDispatcher(writer ?? keep, rootContext, {
    onError: (error, event) => errors.push({ error, event }),
    onDrop: (event, reason) => drops.push({ event, reason }),
  });
  return { root, events, errors, drops };
}

/** An event's extras without the time. */
export function extrasOf(event) {
  const { Time, ...extras } = event.ExtraData;
  return extras;
}

export const names = (events) => events.map((event) => event.Name);
export const sleep = (ms = 0) => new Promise((resolve) => setTimeout(resolve, ms));
export const never = () => new Promise(() => {});

export function deferred() {
  const result = {};
  result.promise = new Promise((resolve, reject) => Object.assign(result, { resolve, reject }));
  return result;
}

export const throwing = (error) => () => {
  throw error;
};
