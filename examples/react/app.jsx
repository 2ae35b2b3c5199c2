import { StrictMode, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { createRootDispatcher } from 'scopecast';
import { withVisitor } from 'scopecast/browser';
import { createInspector } from 'scopecast/inspector';
import { AnalyticsProvider, AnalyticsScope, useTrack, useTrackView } from 'scopecast/react';
import { consoleWriter } from 'scopecast/writers';

const analytics = createRootDispatcher(consoleWriter).extend(withVisitor());
createInspector().watch(analytics);

function Product({ name, onAdd }) {
  const track = useTrack();
  useTrackView('Viewed');
  function add() {
    track('Added', { quantity: 1 });
    onAdd();
  }
  return (
    <p>
      <button type="button" onClick={add}>
        Add {name}
      </button>
    </p>
  );
}

function Shop() {
  const [cartSize, setCartSize] = useState(0);
  return (
    <AnalyticsScope name="Shop" extras={{ cartSize }}>
      <h1>Cart: {cartSize}</h1>
      {['kettle', 'mug'].map((name) => (
        <AnalyticsScope key={name} name="Product" extras={{ product: name }}>
          <Product name={name} onAdd={() => setCartSize(cartSize + 1)} />
        </AnalyticsScope>
      ))}
    </AnalyticsScope>
  );
}

createRoot(document.getElementById('app')).render(
  <StrictMode>
    <AnalyticsProvider dispatcher={analytics}>
      <Shop />
    </AnalyticsProvider>
  </StrictMode>,
);
