import { isFunction } from './check.js';
import { logError, type Reporter } from './reporter.js';

const consoleReporter: Reporter = { onError: logError };

/** The reporter that a writer was called with, or the console when the caller passed no `this` on. */
export const reporterOf = (self?: unknown): Reporter =>
  isFunction((self as Reporter | undefined)?.onError) ? (self as Reporter) : consoleReporter;
