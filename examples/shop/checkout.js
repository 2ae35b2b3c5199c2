import { createScoped, withExtra, withFilter } from 'scopecast/extenders';

const fetchLoyaltyTier = async () => 'gold';

export async function checkOut(parent, cart) {
  const analytics = parent.extend(
    createScoped('Checkout'),
    withExtra('total', cart.total()),
    withFilter(async (event) => {
      event.ExtraData.tier = await fetchLoyaltyTier();
    }),
  );
  await analytics.track('Paid', { method: 'card' });
}
