import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { ElicitRequestSchema } from '@modelcontextprotocol/sdk/types.js';
import { expect, onTestFinished } from 'vitest';
import { launcherPath } from '../../plugin/project/installation.ts';
import { scratchProject } from './scratch.ts';

/** A real MCP client on the built server. `elicit` answers the server's questions as a person would. */
export async function connect(
  project,
  { env = {}, cwd = project.dir, elicit = undefined, name = 'test', flags = [] } = {},
) {
  const client = new Client({ name, version: '1' }, { capabilities: elicit ? { elicitation: {} } : {} });
  if (elicit) client.setRequestHandler(ElicitRequestSchema, ({ params }) => elicit(params));
  const transport = new StdioClientTransport({
    command: process.execPath,
    args: [launcherPath, 'mcp', ...flags],
    cwd,
    env: { ...project.env, ...env },
  });
  await client.connect(transport);
  onTestFinished(() => client.close());

  const raw = (name, args = {}, options = undefined) => client.callTool({ name, arguments: args }, undefined, options);
  const call = async (name, args = {}) => {
    const result = await raw(name, args);
    expect(result.isError, result.content[0].text).toBeUndefined();
    return result.structuredContent;
  };
  return {
    client,
    pid: transport.pid,
    raw,
    call,
    /** The error of a call that must be wrong as a whole. */
    async error(name, args = {}) {
      const result = await raw(name, args);
      expect(result.isError, result.content[0].text).toBe(true);
      return JSON.parse(result.content[0].text).error;
    },
    /** Makes one item and returns its id. */
    async create(fields = {}, rest = {}) {
      const reply = await call('manage_items', {
        operation: 'create',
        items: [{ title: 'An item', ...fields }],
        ...rest,
      });
      expect(reply.failures).toBeUndefined();
      return reply.items[0].id;
    },
    update: (itemId, fields, rest = {}) =>
      call('manage_items', { operation: 'update', items: [{ itemId, ...fields }], ...rest }),
    get: (itemId) => call('query_items', { operation: 'get', itemId }),
    advance: async (itemId, trigger, rest = {}) =>
      (await call('advance_item', { itemId, trigger, ...rest })).results[0],
    note: (itemId, key, body, rest = {}) =>
      call('manage_notes', { operation: 'upsert', notes: [{ itemId, key, body }], ...rest }),
    link: (fromItemId, toItemId, fields = {}) =>
      call('manage_dependencies', { operation: 'create', dependencies: [{ fromItemId, toItemId, ...fields }] }),
    history: async (itemId, rest = {}) =>
      (await call('query_items', { operation: 'history', itemId, ...rest })).entries,
  };
}

/** A scratch project with this config, and a server on it that trusts its checks. */
export async function serve(config = undefined, options = {}) {
  const project = await scratchProject({ config, ...options });
  const env = { TASKORCH_TRUST: '1', ...options.env };
  return { project, ...(await connect(project, { ...options, env })) };
}
