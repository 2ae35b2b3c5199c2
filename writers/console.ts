import { bigintAsText } from '../src/core/json.js';
import type { EventModelWriter } from '../src/core/types.js';

/** Logs each event as one line of JSON. */
export const consoleWriter: EventModelWriter<void> = (event) => console.log(JSON.stringify(event, bigintAsText));
