const { browser, consent, createRootDispatcher, delivery, filters, inspector, writers } = window.scopecast;
const byId = (id) => document.getElementById(id);

const panel = inspector.createInspector({ open: window.innerWidth > 1100 });

// The app saves the choice; scopecast only follows it.
const choices = consent.createConsent(JSON.parse(localStorage.getItem('shop-consent')));
choices.onDidChange((saved) => localStorage.setItem('shop-consent', JSON.stringify(saved)));

function createCollectorWriter() {
  const queue = delivery.queuedWriter(writers.httpTransport({ endpoint: '/events' }), {
    store: browser.browserStore('shop'),
    maxRetryDelayMs: 4000,
  });
  panel.watch(queue, { label: 'Collector' });
  return writers.filtered(queue, filters.redact());
}

const analytics = createRootDispatcher(choices.gate('analytics', createCollectorWriter)).extend(
  browser.withVisitor({ consent: choices }),
);
panel.watch(analytics);
browser.trackPageViews(analytics);
browser.trackDom(analytics);

// The shop itself, which has no analytics code.
byId('banner').hidden = choices.get('analytics') !== undefined;
byId('privacy').addEventListener('click', () => (byId('banner').hidden = false));
for (const id of ['grant', 'refuse']) {
  byId(id).addEventListener('click', () => {
    choices.set({ analytics: id === 'grant' });
    byId('banner').hidden = true;
  });
}
for (const button of document.querySelectorAll('.add')) button.addEventListener('click', () => byId('cart').value++);
document.querySelector('form').addEventListener('submit', (event) => {
  event.preventDefault();
  event.target.reset();
});

byId('collector').addEventListener('change', ({ target }) =>
  fetch('/collector', { method: 'PUT', body: `${target.checked}` }),
);
fetch('/collector').then(async (response) => (byId('collector').checked = await response.json()));
