import {
  AnalyticsContext,
  AnalyticsDispatcher,
  type AnalyticsEventModel,
  type AnalyticsExtender,
  type AnalyticsFilter,
  createRootDispatcher,
  type DataMap,
  type DispatchAnalytics,
  DROP,
  type EventModelWriter,
  type PromiseOrValue,
} from 'scopecast';
import {
  createScoped,
  replace,
  withContext,
  withExtra,
  withExtras,
  withFilter,
  withFilters,
} from 'scopecast/extenders';
import { addTime } from 'scopecast/filters';
import 'scopecast/legacy';
import { consoleWriter, mixpanelWriter } from 'scopecast/writers';

interface Product {
  id: string;
}
class Cart {
  total = 0;
}
declare const product: Product;
declare const frozen: Readonly<{ tags: readonly string[] }>;

const writer: EventModelWriter<number> = (event: AnalyticsEventModel): PromiseOrValue<number> => event.Name.length;
const root: AnalyticsDispatcher<Promise<number>> = createRootDispatcher(writer, new AnalyticsContext());
export const ignoring: AnalyticsDispatcher<void> = createRootDispatcher(consoleWriter);
export const result: Promise<number> = root
  .extend(withExtras(product), withExtras(new Cart()), withExtras(frozen))
  .dispatch();
export const generic = <T>(): AnalyticsExtender<T> => createScoped('A');
export const handWritten: AnalyticsExtender<void> = (dispatcher) =>
  dispatcher.extend(withExtra('tags', replace(['a'])));

const custom: DispatchAnalytics<string> = (name, context) => name + context.Scopes.join();
export const text: string = new AnalyticsDispatcher(custom)
  .createScoped('A')
  .withExtra('a', 1)
  .dispatch('E', { ExtraData: product });

const filters: AnalyticsFilter[] = [addTime, async () => {}, (event) => (event.Name ? undefined : DROP)];
export const extras: DataMap = product;
createRootDispatcher(mixpanelWriter('id')).extend(
  withFilters(filters),
  withContext(root.context),
  withFilter((event) => event.ExtraData.a.b),
);

// shisell code stores and calls filters under this type too.
export const composed = (event: AnalyticsEventModel): PromiseOrValue<void> => filters[0](event);

// @ts-expect-error a scope is text
createScoped({});
// @ts-expect-error the writer's result type is kept
export const wrong: Promise<string> = root.dispatch();
