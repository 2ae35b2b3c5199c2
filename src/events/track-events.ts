import { CompositeDisposable } from './composite-disposable.js';
import type { Disposable } from './disposable.js';
import { type EventSourceLike, type HandlerOf, listen, type TypeOf } from './listen.js';
import type { SubscribeOptions } from './on-abort.js';

/** An event name, a name with extras, or nothing to skip this occurrence. */
type Mapped = string | { readonly name: string; readonly extras?: object | undefined } | null | undefined | false;

type Mapper<Handler> = Handler extends (...args: infer Args) => unknown ? { map(...args: Args): Mapped }['map'] : never;

interface Dispatching {
  dispatch(name: string, context?: { ExtraData?: object; Filters?: (() => void)[] }): unknown;
}

/**
 * Turns a source's events into analytics events. A name alone sends none of the payload.
 * What a mapping function throws fails that event and never reaches the source.
 * @example
 * trackEvents(analytics, video, { play: 'Played', pause: () => ({ name: 'Paused', extras: { at: video.currentTime } }) });
 */
export function trackEvents<Source extends EventSourceLike, Type extends TypeOf<Source>>(
  dispatcher: Dispatching,
  source: Source,
  mapping: { [T in Type]: string | Mapper<HandlerOf<Source, T>> },
  options?: SubscribeOptions,
): Disposable {
  const entries = Object.entries<string | ((...args: never[]) => Mapped)>(mapping ?? { mapping });
  if (!entries.every(([, map]) => typeof map === 'string' || typeof map === 'function')) {
    throw new TypeError("'mapping' should be an object of event names and functions");
  }
  const subscriptions = entries.map(([type, map]) => {
    const track = (...args: unknown[]): void => {
      try {
        const mapped = typeof map === 'string' ? map : map(...(args as never[]));
        if (typeof mapped === 'string') dispatcher.dispatch(mapped);
        else if (mapped) dispatcher.dispatch(mapped.name, { ExtraData: mapped.extras });
      } catch (error) {
        const fail = (): never => {
          throw error;
        };
        dispatcher.dispatch(type, { Filters: [fail] });
      }
    };
    return listen(source as EventTarget, type, track, options);
  });
  return new CompositeDisposable(...subscriptions);
}
