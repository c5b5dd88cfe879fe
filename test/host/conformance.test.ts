import { request } from 'node:http';
import path from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../support/cli.ts';
import { serveHttp } from '../support/http.ts';
import { scratchProject } from '../support/scratch.ts';
import { serve } from './loopback.ts';

const installed = (file) => path.join(import.meta.dirname, 'node_modules', file);

test('the generic scenarios of the MCP conformance suite pass', async () => {
  const project = scratchProject();
  const server = await serveHttp(project);
  const authorization = `Bearer ${await server.token('agent')}`;
  // The suite sends no token. This adds one, and leaves Host and Origin as they came.
  const proxy = await serve((incoming, outgoing) => {
    const options = { method: incoming.method, headers: { ...incoming.headers, authorization } };
    const forwarded = request(`${server.url}/mcp`, options, (reply) =>
      reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers)),
    );
    incoming.pipe(forwarded.on('error', () => outgoing.destroy()));
  });
  for (const scenario of ['server-initialize', 'ping', 'tools-list', 'dns-rebinding-protection']) {
    const { code, stdout, stderr } = await run(
      installed('node24/bin/node'),
      [installed('.bin/conformance'), 'server', '--url', `${proxy}/mcp`, '--scenario', scenario],
      { cwd: project.dir, env: project.env },
    );
    expect(stdout, stderr).toMatch(/Passed: ([1-9]\d*)\/\1, 0 failed/);
    expect(code).toBe(0);
  }
});
