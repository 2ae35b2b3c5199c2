/** This folder imports nothing, so it cannot use the core's checks. */
export function checkHandler(handler: unknown): void {
  if (typeof handler !== 'function') throw new TypeError("'handler' should be a function");
}
