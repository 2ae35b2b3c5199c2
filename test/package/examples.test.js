import { expect, it } from 'vitest';
import { run } from '../support/processes.js';

it('runs the shop example', async () => {
  const { stdout } = await run(process.execPath, ['examples/shop/main.js']);
  expect(stdout.trim().split('\n').map(JSON.parse)).toMatchObject([
    { Scope: 'Shop_Catalog', Name: 'Searched' },
    { Scope: 'Shop_Cart', ExtraData: { total: 64 } },
    { Scope: 'Shop_Checkout', ExtraData: { tier: 'gold' }, Identities: { userId: 'user-1042' } },
  ]);
});
