import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { packageRoot, TASKORCH } from '../../project/installation.ts';
import { notFound } from '../../rules/text/fault.ts';
import type { Exchange } from '../http/exchange.ts';

/** Trusted Types with no policy: even a mistake in the page can't turn a string into markup or script. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
];

/** For every answer, as a browser can be sent to any of them. */
export const BROWSER_HEADERS = {
  'Content-Security-Policy': POLICY.join('; '),
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'X-Frame-Options': 'DENY',
};

const TYPES: Record<string, string> = { js: 'text/javascript', css: 'text/css', svg: 'image/svg+xml' };

async function built(name: string): Promise<string> {
  return readFile(path.join(packageRoot, 'dist', name), 'utf8').catch(() => {
    throw notFound('That file is not in this build of the dashboard. Reload the page.');
  });
}

export async function servePage(c: Exchange): Promise<Response> {
  const page = await built('page.html');
  // The page needs no token, and a path on this machine is of use only to a browser on it.
  if (!/^(localhost|127\.0\.0\.1|\[::1\])$/.test(new URL(c.req.url).hostname)) return c.html(page);
  const program = TASKORCH.replace(/[&"<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);
  return c.html(page.replace('</head>', () => `<meta name="program" content="${program}">\n</head>`));
}

export async function serveAsset(c: Exchange): Promise<Response> {
  const name = c.req.param('name') ?? '';
  const type = TYPES[/^page-[\w.-]+\.(js|css|svg)$/.exec(name)?.[1] ?? ''];
  if (!type) throw notFound('The dashboard has no such file. Open / for the page.');
  const text = await built(name);
  // Each is named by its content.
  c.header('Cache-Control', 'max-age=31536000, immutable');
  return c.body(text, 200, { 'Content-Type': `${type}; charset=utf-8` });
}
