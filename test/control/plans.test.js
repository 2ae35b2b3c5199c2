import { inspect } from 'node:util';
import { DROP } from 'scopecast';
import { createScoped, withExtra, withFilter } from 'scopecast/extenders';
import { applyPlan, definePlan } from 'scopecast/plan';
import { createRecorder } from 'scopecast/testing';
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { harness, sleep } from '../support/events.js';

describe.each([
  ['zod', z.strictObject({ total: z.number() })],
  ['async zod', z.strictObject({ total: z.number().refine(async () => true) })],
  ['valibot', v.strictObject({ total: v.number() })],
  [
    'async valibot',
    v.strictObjectAsync({
      total: v.pipeAsync(
        v.number(),
        v.checkAsync(async () => true),
      ),
    }),
  ],
])('a plan in %s', (_, Paid) => {
  const plan = definePlan({ Paid });

  it("checks the event's own properties, through any extends", async () => {
    const { root, errors } = harness();
    const child = applyPlan(root.extend(withExtra('app', 1)), plan).extend(createScoped('A'), withExtra('total', 1));
    for (let count = 0; count < 8; count++) expect((await child.track('Paid', { total: 2 })).ExtraData.total).toBe(2);
    await expect(child.track('Paid')).rejects.toMatchObject({
      name: 'PlanError',
      eventName: 'Paid',
      issues: [{ path: 'total' }],
    });
    await expect(child.dispatch('toString')).rejects.toThrow("'toString' breaks the plan: unknown event");
    expect([errors.length, (await root.dispatch('Free')).Name]).toEqual([2, 'Free']);
  });

  it('keeps other values out of the error', async () => {
    const error = await applyPlan(harness().root, plan)
      .track('Paid', { total: 1, password: 'hunter2' })
      .catch((thrown) => thrown);
    expect(error.name).toBe('PlanError');
    expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
  });

  it('can flag instead', async () => {
    const planned = applyPlan(harness().root, plan, { onInvalid: 'flag' });
    const events = await Promise.all([
      planned.track('Paid', { total: '1' }),
      planned.track('Other'),
      planned.track('Paid', { total: 1 }),
    ]);
    expect(events.map((event) => event.MetaData.planViolation)).toEqual(['invalid total', 'unknown event', undefined]);
  });
});

describe('plans', () => {
  it('add nothing at run time for types alone', () => {
    const { root } = harness();
    expect(applyPlan(root, definePlan())).toBe(root);
  });

  it('fail the event when a schema crashes, unless it was dropped before', async () => {
    const plan = definePlan({ E: { '~standard': { validate: () => Promise.reject('crash') } } });
    const { root } = harness();
    await expect(applyPlan(root, plan).track('E')).rejects.toBe('crash');
    expect(await applyPlan(root.extend(withFilter(() => DROP)), plan).track('E')).toBeUndefined();
  });

  it('name what is not a schema or a plan', () => {
    expect(() => definePlan({ E: {} })).toThrow("'schemas.E' should be a Standard Schema");
    expect(() => applyPlan(harness().root, { E: z.object({}) })).toThrow("'plan'");
  });
});

describe('a recorder', () => {
  it('finds by name, scope and predicate, and resets', () => {
    const recorder = createRecorder();
    recorder.dispatcher.track('A', { n: 1 });
    recorder.dispatcher.extend(createScoped('S')).track('A', { n: 2 });
    const queries = ['A', { scope: 'S' }, { name: 'A', scope: '' }, (event) => event.ExtraData.n > 2];
    expect(queries.map((query) => recorder.findAll(query).map((event) => event.ExtraData.n))).toEqual([
      [1, 2],
      [2],
      [1],
      [],
    ]);
    expect(() => recorder.find({ Name: 'A' })).toThrow("'query'");
    recorder.reset();
    expect(recorder.find('A')).toBeUndefined();
  });

  it('waits for past and future events, and says what came instead', async () => {
    const { dispatcher, waitFor } = createRecorder();
    dispatcher
      .extend(
        createScoped('S'),
        withFilter(() => sleep(5)),
      )
      .track('A');
    dispatcher.extend(withFilter(() => Promise.reject('broken'))).track('B');
    expect(await waitFor('A')).toBe(await waitFor({ scope: 'S' }));
    await expect(waitFor('B', { timeoutMs: 5 })).rejects.toThrow(
      'No event matched "B" within 5 ms. Recorded 1: S_A. 1 failed, the last with: broken',
    );
  });
});
