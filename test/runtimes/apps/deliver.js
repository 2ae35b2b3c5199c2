import { createRootDispatcher } from 'scopecast';
import { queuedWriter } from 'scopecast/delivery';
import { createScoped } from 'scopecast/extenders';
import { httpTransport } from 'scopecast/writers';

export function deliver(endpoint, name) {
  const analytics = createRootDispatcher(queuedWriter(httpTransport({ endpoint }))).extend(createScoped('Root'));
  analytics.track(name, { big: 1n });
  return analytics;
}
