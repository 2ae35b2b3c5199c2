import { createRootDispatcher } from 'scopecast';
import { createScoped, withExtras, withLazyContext } from 'scopecast/extenders';
import { consoleWriter } from 'scopecast/writers';
import { createCart } from './cart.js';
import { createCatalog } from './catalog.js';
import { checkOut } from './checkout.js';

const session = { anonymousId: 'visitor-81' };

const analytics = createRootDispatcher(consoleWriter).extend(
  createScoped('Shop'),
  withExtras({ version: '2.4.0' }),
  withLazyContext(() => ({ Identities: session })),
);

// Each module gets a dispatcher and knows nothing of who the user is or where events go.
const catalog = createCatalog(analytics);
const cart = createCart(analytics);

const [kettle] = catalog.search('kettle');
cart.add(kettle);
session.userId = 'user-1042';
await checkOut(analytics, cart);

await analytics.flush();
