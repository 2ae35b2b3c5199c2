import type { DataMap, ManagedWriter } from '../../../src/core/types.js';
import { followUser } from '../shared/current-user.js';
import { type Method, type SdkWriterOptions, sdkWriter } from '../shared/sdk-writer.js';
import { toIdentity } from './identity.js';

type Wrapped<T> = { promise?: Promise<T> } | undefined;

interface Client {
  track(name: string, properties: DataMap, options: DataMap): Wrapped<{ code: number; message: string } | undefined>;
  flush?(): Wrapped<void>;
  // The rest is the browser client's.
  setUserId?(userId: string | undefined): unknown;
  getUserId?(): unknown;
  getDeviceId?(): unknown;
  reset?(): unknown;
  _q?: unknown;
  Types?: unknown;
}

/** Writes through `@amplitude/analytics-browser`, its global `amplitude`, or `@amplitude/analytics-node`. */
export function amplitudeWriter(options: SdkWriterOptions<{ track: Method }> = {}): ManagedWriter<void> {
  const follow = followUser();
  return sdkWriter<Client>(
    {
      name: 'Amplitude',
      global: 'amplitude',
      method: 'track',
      // The snippet's stub has a queue, and gains the SDK's exports when that loads. The device id comes with `init`.
      isLoading: (client) => (!!client._q && !client.Types) || (!!client.getDeviceId && !client.getDeviceId()),
      async send(client, event) {
        const identity = toIdentity(event, !client.setUserId);
        if (client.setUserId) {
          follow(identity.user_id, {
            remembered: () => client.getUserId?.(),
            identify: (userId) => client.setUserId?.(userId),
            reset: () => (client.reset ? client.reset() : client.setUserId?.(undefined)),
          });
        }
        // The browser SDK looks its ids up later, when the next person may have signed in, so they are fixed now.
        const device_id = client.getDeviceId?.();
        const current = device_id ? { user_id: client.getUserId?.(), device_id } : {};
        // It resolves on failure too.
        const result = await client.track(event.name, event.properties, { ...current, ...identity, time: event.time })
          ?.promise;
        if (!result || (result.code >= 200 && result.code < 300)) return;
        if (/optOut/.test(result.message)) event.optedOut();
        else event.fail(`${result.code} ${result.message}`);
      },
      flush: (client) => client.flush?.()?.promise,
    },
    options,
  );
}
