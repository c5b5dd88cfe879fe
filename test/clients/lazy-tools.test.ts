import { ToolListChangedNotificationSchema } from '@modelcontextprotocol/sdk/types.js';
import { expect, test } from 'vitest';
import { TOOLS } from '../../plugin/tools/registry.ts';
import { serve } from '../support/server.ts';

const LAZY = { flags: ['--lazy-tools'] };
const listed = async ({ client }) => (await client.listTools()).tools.length;
const relisted = ({ client }) =>
  new Promise((resolve) =>
    client.setNotificationHandler(ToolListChangedNotificationSchema, () => resolve(listed({ client }))),
  );

test('without the flag, with agent teams, or in a project that uses us, every tool is listed', async () => {
  expect(await listed(await serve(undefined, { env: { CLAUDE_PLUGIN_ROOT: '/plugin' } }))).toBe(TOOLS.length);
  const teams = { ...LAZY, env: { CLAUDE_CODE_EXPERIMENTAL_AGENT_TEAMS: '1' } };
  expect(await listed(await serve(undefined, teams))).toBe(TOOLS.length);
  expect(await listed(await serve('checks: {}', LAZY))).toBe(TOOLS.length);
});

test.each([
  ['a call, even of an unlisted tool', (server) => server.call('get_context')],
  ['a config that another program writes', ({ project }) => project.write('.taskorchestrator/config.yaml', '')],
])('a short list becomes whole after %s', async (_what, begin) => {
  const server = await serve(undefined, LAZY);
  expect(await listed(server)).toBe(5);
  const change = relisted(server);
  await begin(server);
  expect(await change).toBe(TOOLS.length);
});
