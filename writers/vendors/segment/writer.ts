import type { DataMap, ManagedWriter } from '../../../src/core/types.js';
import { followUser } from '../shared/current-user.js';
import { requireId } from '../shared/mapping.js';
import { type Method, type SdkEvent, type SdkWriterOptions, sdkWriter } from '../shared/sdk-writer.js';

interface Context {
  failedDelivery?(): { reason: unknown } | undefined;
}

interface BrowserClient {
  track(name: string, properties: DataMap, options: DataMap): Promise<Context | undefined> | undefined;
  identify(userId: string, traits: DataMap, options: DataMap): Promise<unknown> | undefined;
  reset?(): unknown;
  /** A promise, on a client that is still loading. */
  user?(): { id?(): unknown; anonymousId?(): unknown };
  flush?: undefined;
}

interface NodeClient {
  track(message: DataMap, done: (error?: unknown) => void): void;
  flush(): Promise<void>;
  on?(type: string, listener: () => void): unknown;
  off?(type: string, listener: () => void): unknown;
}

function trackInNode(client: NodeClient, event: SdkEvent): Promise<void> {
  const { name, userId, anonymousId, properties, time } = event;
  requireId(event);
  return new Promise((resolve, reject) => {
    // A closed client only emits this, and never calls back.
    const closed = (): void => reject('the client is closed');
    client.on?.('call_after_close', closed);
    try {
      client.track({ event: name, userId, anonymousId, properties, timestamp: new Date(time) }, (error) =>
        error ? reject(error) : resolve(),
      );
    } finally {
      client.off?.('call_after_close', closed);
    }
  });
}

/** Writes through `@segment/analytics-next`, the snippet's global `analytics`, or `@segment/analytics-node`. */
export function segmentWriter(options: SdkWriterOptions<{ track: Method }> = {}): ManagedWriter<void> {
  const follow = followUser();
  let flushing: Promise<unknown> = Promise.resolve();

  async function trackInBrowser(
    client: BrowserClient,
    { name, userId, anonymousId, properties, time, fail }: SdkEvent,
  ): Promise<void> {
    const timestamp = new Date(time);
    follow(userId, {
      remembered: () => client.user?.().id?.(),
      identify: (id) => client.identify(id, {}, { ...(anonymousId && { anonymousId }), timestamp })?.catch?.(fail),
      reset: () => client.reset?.(),
    });
    // The SDK looks its ids up later, when the next person may have signed in, so they are fixed now.
    const user = client.user?.();
    const ids = { userId: userId ?? user?.id?.(), anonymousId: anonymousId ?? user?.anonymousId?.() };
    const fields = { ...Object.fromEntries(Object.entries(ids).filter(([, id]) => id !== undefined)), timestamp };
    const failure = (await client.track(name, properties, fields))?.failedDelivery?.();
    if (failure) throw failure.reason;
  }

  return sdkWriter<BrowserClient | NodeClient>(
    {
      name: 'Segment',
      global: 'analytics',
      method: 'track',
      isLoading: Array.isArray,
      send: (client, event) => (client.flush ? trackInNode(client, event) : trackInBrowser(client, event)),
      flush(client) {
        // One after another: an overlapping flush would return at once.
        const flush = (): unknown => client.flush?.();
        return (flushing = flushing.then(flush, flush));
      },
    },
    options,
  );
}
