// Bundles app.jsx and serves it.
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const entry = fileURLToPath(new URL('app.jsx', import.meta.url));
const { outputFiles } = await build({ entryPoints: [entry], bundle: true, jsx: 'automatic', write: false });
const PAGE =
  '<!doctype html><meta charset="utf-8"><title>React shop</title><div id="app"></div><script src="/app.js"></script>';

const server = createServer((request, response) => {
  const [type, body] = request.url === '/app.js' ? ['text/javascript', outputFiles[0].text] : ['text/html', PAGE];
  response.writeHead(200, { 'content-type': type }).end(body);
});
server.listen(process.env.PORT ?? 4174, '127.0.0.1', () =>
  console.log(`Open http://127.0.0.1:${server.address().port}`),
);
