import { createScoped, withLazyContext } from 'scopecast/extenders';

export function createCart(parent) {
  const items = [];
  const total = () => items.reduce((sum, item) => sum + item.price, 0);
  const analytics = parent.extend(
    createScoped('Cart'),
    withLazyContext(() => ({ ExtraData: { total: total() } })),
  );
  return {
    total,
    add(product) {
      items.push(product);
      analytics.track('Added', { sku: product.sku });
    },
  };
}
