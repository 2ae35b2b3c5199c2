import { createServer } from 'node:http';
import express, { type Request } from 'express';
import { createRootDispatcher } from 'scopecast';
import { trackDom, withVisitor } from 'scopecast/browser';
import { createConsent } from 'scopecast/consent';
import { createInspector } from 'scopecast/inspector';
import { createAmbientContext, streamWriter, trackRequests } from 'scopecast/node';
import { applyPlan, definePlan } from 'scopecast/plan';
import { AnalyticsProvider, AnalyticsScope, plannedHooks } from 'scopecast/react';

const plan = definePlan<{ Paid: { total: number } }>();
const ambient = createAmbientContext();
const root = createRootDispatcher(streamWriter(process.stdout));
const planned = applyPlan(root, plan).extend(
  withVisitor({ consent: createConsent<'analytics' | 'ads'>() }),
  ambient.extender,
);
const { useDispatcher, useTrack, useTrackView } = plannedHooks(plan);

trackDom(planned);
createInspector().watch(planned);
express().use(
  trackRequests(root, { ambient, context: (request: Request) => ({ Identities: { userId: request.get('x-user') } }) }),
);
createServer((request, response) => trackRequests(root)(request, response, () => response.end()));

export function App() {
  const track = useTrack();
  useTrackView('Paid', { total: 1 });
  // @ts-expect-error missing properties
  useTrackView('Paid');
  // @ts-expect-error wrong name
  track('Payed', { total: 1 });
  // @ts-expect-error mistyped property
  useDispatcher().extend().track('Paid', { total: '1' });
  return (
    <AnalyticsProvider dispatcher={planned}>
      <AnalyticsScope name="A" extras={{ a: 1 }} />
    </AnalyticsProvider>
  );
}
