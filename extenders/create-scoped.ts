import { type Extender, extenderOf, isText } from '../src/core/extender.js';

/** Adds a scope. Scopes join with `_`, outermost first. */
export const createScoped = (scope: string): Extender => extenderOf('scope', isText(scope) && { Scopes: [scope] });
