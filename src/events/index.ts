export { CompositeDisposable } from './composite-disposable.js';
export { Disposable, type DisposableLike } from './disposable.js';
export { Emitter, type EmitterOptions } from './emitter.js';
export { type ListenOptions, listen } from './listen.js';
export { onAbort, type SubscribeOptions } from './on-abort.js';
export { trackEvents } from './track-events.js';
