import { chmodSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { SignInLinks } from '../../plugin/work/access/sign-in-links.ts';
import { taskorch } from '../support/cli.ts';
import { serveHttp, serveInTerminal } from '../support/http.ts';
import { scratchProject } from '../support/scratch.ts';

const AT = '/api/v1/dashboard';
const codeOf = (link) => link.split('#sign-in=')[1];
const signIn = (server, code) => server.request('POST', `${AT}/sign-in`, undefined, { code });

test('a link gives one session, which outlasts the server until it signs out', async () => {
  const project = scratchProject({ files: { 'my browser': '#!/bin/sh\necho "$1" > opened\n' } });
  const browser = path.join(project.dir, 'my browser');
  chmodSync(browser, 0o755);
  const server = await serveInTerminal(project, { env: { BROWSER: browser } });
  const first = await server.link();
  await vi.waitFor(() => expect(readFileSync(path.join(project.dir, 'opened'), 'utf8')).toBe(`${first}\n`), 30_000);
  const code = codeOf(await server.link());
  for (const wrong of [codeOf(first), 'guess']) expect((await signIn(server, wrong)).status).toBe(403);
  expect((await signIn(server, 'x'.repeat(2000))).status).toBe(413);
  expect((await server.request('GET', `${AT}/session`, code)).status).toBe(401);

  const tries = await Promise.all([1, 2, 3].map(() => signIn(server, code)));
  expect(tries.map(({ status }) => status).sort()).toEqual([200, 403, 403]);
  const { body, headers } = tries.find(({ status }) => status === 200);
  expect(headers.get('set-cookie')).toBeNull();
  expect(await server.stop()).toBe(0);
  const { tokens } = JSON.parse((await taskorch(project, ['token', 'list', '--json'])).stdout);
  expect(tokens).toMatchObject([{ scope: 'person', status: 'active', expiresAt: expect.any(String) }]);
  expect(server.output()).toContain(`token revoke ${tokens[0].id}`);
  expect(server.output()).not.toContain(body.token);

  const next = await serveHttp(project);
  expect((await next.request('GET', `${AT}/session`, body.token)).body.scope).toBe('person');
  const history = JSON.stringify((await next.request('GET', '/api/v1/history', body.token)).body);
  expect(history).toContain(tokens[0].id);
  for (const secret of [code, body.token]) expect(history).not.toContain(secret);
  expect((await next.request('POST', `${AT}/sign-out`, await next.token('agent'))).status).toBe(403);
  expect((await next.request('POST', `${AT}/sign-out`)).status).toBe(401);
  expect((await next.request('POST', `${AT}/sign-out`, body.token)).status).toBe(200);
  expect((await next.request('GET', `${AT}/session`, body.token)).status).toBe(401);
});

test('with no terminal there is no link, and only the files of the page are open', async () => {
  const server = await serveHttp(scratchProject(), { args: ['--open'], env: { BROWSER: 'none' } });
  server.type('\n');
  expect((await signIn(server, 'guess')).status).toBe(403);
  await vi.waitFor(() => expect(server.output()).toContain('in a terminal'), 30_000);
  expect(server.output()).not.toContain('#sign-in');

  const page = await fetch(server.url);
  const policy = page.headers.get('content-security-policy');
  expect(policy).toMatch(/default-src 'none'.*frame-ancestors 'none'/);
  expect(policy).not.toMatch(/unsafe|\*|https?:/);
  const files = [...(await page.text()).matchAll(/(?:src|href)="(.*?)"/g)].map(([, file]) => file);
  expect(files.length).toBeGreaterThan(2);
  for (const file of files) expect((await fetch(`${server.url}/${file}`)).status, file).toBe(200);
  for (const file of ['cli.cjs', 'build.json', '..%2Fpackage.json', 'page-gone.js'])
    expect((await fetch(`${server.url}/assets/${file}`)).status, file).toBe(404);
});

test('a link lasts five minutes', () => {
  const links = new SignInLinks('person', () => {});
  expect(links.spend(links.issue(0), 300_000)).toBe(false);
  expect(links.spend(links.issue(0), 299_999)).toBe(true);
});
