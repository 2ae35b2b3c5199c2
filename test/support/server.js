import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { onTestFinished } from 'vitest';
import { PROJECT } from './processes.js';

/** A loopback server for one test. `handle(request, response)` finds the body in `request.text`. */
export async function startServer(handle = (_, response) => response.end('{}')) {
  const requests = [];
  const server = createServer((request, response) => {
    const chunks = [];
    request.on('data', (chunk) => chunks.push(chunk));
    request.on('end', () => {
      const body = Buffer.concat(chunks);
      request.text = (body[0] === 0x1f && body[1] === 0x8b ? gunzipSync(body) : body).toString();
      requests.push(request);
      handle(request, response);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}

export const STRICT_CSP =
  "default-src 'none'; script-src 'self'; connect-src 'self'; require-trusted-types-for 'script'";

/** Serves `files` by path and the built bundles; all else goes to `fallback`. Pages get a strict CSP. */
export function startSite(files, fallback = (_, response) => response.writeHead(404).end(), csp = STRICT_CSP) {
  return startServer((request, response) => {
    const path = request.url.split('?')[0];
    const body = path.startsWith('/bundles/') ? readFileSync(join(PROJECT, path)) : files[path];
    if (body === undefined) return fallback(request, response);
    const type = path.endsWith('.js') ? 'text/javascript' : 'text/html';
    response.writeHead(200, { 'content-type': `${type}; charset=utf-8`, 'content-security-policy': csp }).end(body);
  });
}
