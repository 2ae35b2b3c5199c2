// Try: curl -H 'x-user: ada' --json '{"sku":"K-1"}' http://127.0.0.1:4175/carts/7/items
import express from 'express';
import { createRootDispatcher } from 'scopecast';
import { createScoped } from 'scopecast/extenders';
import { createAmbientContext, streamWriter, trackRequests } from 'scopecast/node';

const ambient = createAmbientContext();
const analytics = createRootDispatcher(streamWriter(process.stdout)).extend(createScoped('Api'), ambient.extender);

// Made once, yet each of its events knows the user of the request that caused it.
const cartAnalytics = analytics.extend(createScoped('Cart'));

const app = express();
// A real app would take the user from its session.
app.use(
  trackRequests(analytics, { ambient, context: (request) => ({ Identities: { userId: request.get('x-user') } }) }),
);
app.use(express.json());
app.post('/carts/:id/items', (request, response) => {
  cartAnalytics.track('Added', { sku: request.body?.sku });
  response.sendStatus(201);
});

const server = app.listen(process.env.PORT ?? 4175, '127.0.0.1', () =>
  console.log(`Listening on http://127.0.0.1:${server.address().port}`),
);

process.once('SIGTERM', () => server.close(() => analytics.flush({ timeoutMs: 5000 })));
