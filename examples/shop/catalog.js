import { createScoped } from 'scopecast/extenders';

const PRODUCTS = [
  { sku: 'K-1', name: 'copper kettle', price: 64 },
  { sku: 'M-2', name: 'stoneware mug', price: 18 },
];

export function createCatalog(parent) {
  const analytics = parent.extend(createScoped('Catalog'));
  return {
    search(query) {
      const found = PRODUCTS.filter((product) => product.name.includes(query));
      analytics.track('Searched', { query, results: found.length });
      return found;
    },
  };
}
