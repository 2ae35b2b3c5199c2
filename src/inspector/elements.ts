import type { DataMap } from '../core/types.js';
import type { Row } from './history.js';
import type { QueueView } from './taps.js';

/** The only way the panel makes DOM. Strings become text nodes, so event text is never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) created.setAttribute(name, value);
  created.append(...children);
  return created;
}

const MAX_PREVIEW_LENGTH = 200;

const preview = (data: DataMap = {}): string =>
  Object.entries(data)
    .filter(([key]) => key !== 'Time')
    .map(([key, value]) => `${key}: ${JSON.stringify(value)}`)
    .join('  ')
    .slice(0, MAX_PREVIEW_LENGTH);

export function rowElement({ event, seenAt }: Row): HTMLLIElement {
  const sections = (['ExtraData', 'Identities', 'MetaData'] as const)
    .filter((name) => Object.keys(event?.[name] ?? {}).length)
    .flatMap((name) => [element('h3', {}, name), element('pre', {}, JSON.stringify(event?.[name], null, 2))]);
  const title = element(
    'span',
    { class: 'title' },
    element('span', { class: 'scope' }, event?.Scope ?? ''),
    element('b', {}, event ? `${event.Name}` : 'No event'),
  );
  const summary = element(
    'summary',
    {},
    title,
    element('time', {}, seenAt.toTimeString().slice(0, 8)),
    element('span', { class: 'preview' }, preview(event?.ExtraData)),
    element('span', { class: 'notes' }),
  );
  return element('li', {}, element('details', {}, summary, ...sections));
}

/** Adds the notes that `item` does not show yet. */
export function showNotes(item: HTMLLIElement, { notes }: Row): void {
  const holder = item.querySelector('.notes') as Element;
  for (const { kind, reason } of notes.slice(holder.childElementCount)) {
    holder.append(element('span', {}, `${kind} · ${reason}`));
    item.classList.add(kind);
  }
}

export function queueElement({ label, queue, retries, lastRetry }: QueueView): HTMLElement {
  const counts = Object.entries({ ...queue.stats, retries }).map(([name, count]) =>
    element('span', {}, element('b', {}, `${count}`), ` ${name}`),
  );
  const cause = lastRetry && (lastRetry.status ?? lastRetry.message);
  const retry =
    lastRetry && queue.stats.pending
      ? [element('em', {}, `Retrying after ${(lastRetry.delayMs / 1000).toFixed(1)} s (${cause})`)]
      : [];
  return element('div', { class: 'queue' }, element('strong', {}, label), ...counts, ...retry);
}
