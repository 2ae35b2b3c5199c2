import { EventEmitter } from 'node:events';
import { type AnalyticsEventModel, createRootDispatcher } from 'scopecast';
import { createConsent } from 'scopecast/consent';
import { Emitter, listen, trackEvents } from 'scopecast/events';
import { consoleWriter, emitterWriter } from 'scopecast/writers';

const emitter = new Emitter<{ saved: { id: string }; closed: undefined }>();
using subscription = emitter.on('saved', ({ id }) => id.length);
subscription.dispose();
emitter.on({ saved: ({ id }) => id.length, closed() {} });
emitter.emit('closed');
export const next: Promise<{ id: string }> = emitter.next('saved');
new Emitter().on('anything', (value: number) => value);
// @ts-expect-error wrong name
emitter.on('savd', () => {});
// @ts-expect-error missing payload
emitter.emit('saved');

listen(emitter, 'saved', ({ id }) => id.length);
listen(document.body, 'click', (event) => event.clientX);
listen(window, 'pagehide', (event) => event.persisted);
listen(window, 'custom', (event: CustomEvent<number>) => event.detail);
listen(new EventEmitter(), 'data', (chunk: Buffer, size: number) => chunk.length + size);
// @ts-expect-error a click has no key
listen(document.body, 'click', (event) => event.key);
// @ts-expect-error wrong name
listen(emitter, 'savd', () => {});

const root = createRootDispatcher(emitterWriter(new Emitter<{ analytics: AnalyticsEventModel }>()));
emitterWriter(new EventEmitter());
emitterWriter(window);
trackEvents(root, emitter, { saved: ({ id }) => ({ name: 'Saved', extras: { id } }), closed: 'Closed' });
trackEvents(root, document.body, { click: (event) => event.clientX > 0 && 'Clicked' });
// @ts-expect-error wrong name
trackEvents(root, emitter, { savd: 'Saved' });

createConsent({ analytics: true }).set({ ads: false });
// @ts-expect-error wrong category
createConsent<'analytics'>().gate('ads', () => consoleWriter);
