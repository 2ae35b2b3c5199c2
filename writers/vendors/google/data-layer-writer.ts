import type { DataMap, ManagedWriter } from '../../../src/core/types.js';
import { escapeKeys } from '../shared/mapping.js';
import { type Method, type SdkWriterOptions, sdkWriter } from '../shared/sdk-writer.js';

const RESERVED = ['event', 'eventCallback', 'eventTimeout', 'gtm', '_clear', 'userId', 'anonymousId'];

/** Pushes `{ event, userId, anonymousId, ...properties }` to Google Tag Manager's `dataLayer`, then clears those keys. */
export const dataLayerWriter = (options: SdkWriterOptions<{ push: Method }> = {}): ManagedWriter<void> =>
  sdkWriter<DataMap[]>(
    {
      name: 'Google Tag Manager',
      global: 'dataLayer',
      method: 'push',
      send(dataLayer, { name, userId, anonymousId, properties }) {
        const data = { ...escapeKeys(properties, RESERVED), userId, anonymousId };
        dataLayer.push({ event: name, ...data });
        // Pushes merge into a lasting model, so these keys would show in later events, the page's own included.
        dataLayer.push(Object.fromEntries(Object.keys(data).map((key) => [key, undefined])));
      },
    },
    options,
  );
