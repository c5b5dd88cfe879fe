import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import type { RequestHandlerExtra } from '@modelcontextprotocol/sdk/shared/protocol.js';
import {
  CallToolRequestSchema,
  ElicitResultSchema,
  GetPromptRequestSchema,
  ListPromptsRequestSchema,
  ListResourcesRequestSchema,
  ListResourceTemplatesRequestSchema,
  ListToolsRequestSchema,
  ReadResourceRequestSchema,
  type ServerNotification,
  type ServerRequest,
} from '@modelcontextprotocol/sdk/types.js';
import manifest from '../../../package.json' with { type: 'json' };
import { trace } from '../../project/trace.ts';
import { messageOf } from '../../rules/text/fault.ts';
import { plain } from '../../rules/text/printable.ts';
import { originIn } from '../../tools/frame/identity.ts';
import { listing } from '../../tools/frame/tool.ts';
import type { Channel, Outcome } from '../../tools/invoke.ts';
import { TOOLS } from '../../tools/registry.ts';
import type { Answer } from '../../work/call/call.ts';

type Extra = RequestHandlerExtra<ServerRequest, ServerNotification>;

const ANSWER_WAIT_MS = 30 * 60 * 1000;

const INSTRUCTIONS =
  'Work items move queue, work, review, terminal through gates: required notes, dependencies, checks that the server runs, and approvals that only a person gives. A refusal says what to do next. Ids are 8 characters. actor is {id, kind}; the host sets origin.';

async function ask(extra: Extra, question: string): Promise<Answer> {
  const requestedSchema = {
    type: 'object' as const,
    properties: {
      approve: { type: 'boolean' as const, title: 'Approve', default: true },
      reason: { type: 'string' as const, title: 'If not, why' },
    },
  };
  try {
    const request = { method: 'elicitation/create' as const, params: { message: plain(question), requestedSchema } };
    const { action, content } = await extra.sendRequest(request, ElicitResultSchema, {
      signal: extra.signal,
      timeout: ANSWER_WAIT_MS,
    });
    const reason = typeof content?.reason === 'string' ? content.reason.slice(0, 2000).replaceAll('\0', '') : undefined;
    if (action === 'cancel') return { verdict: 'none' };
    return { verdict: action === 'accept' && (content?.approve ?? true) === true ? 'yes' : 'no', reason };
  } catch (error) {
    trace(`no answer from the client: ${messageOf(error)}`);
    return { verdict: 'none' };
  }
}

function channelOf(server: Server, extra: Extra): Channel {
  const progressToken = extra._meta?.progressToken;
  let progress = 0;
  return {
    origin: originIn(extra._meta),
    signal: extra.signal,
    ask: server.getClientCapabilities()?.elicitation?.form ? (question) => ask(extra, question) : undefined,
    progress(message) {
      if (progressToken === undefined) return;
      const params = { progressToken, progress: ++progress, message };
      extra.sendNotification({ method: 'notifications/progress', params }).catch(() => undefined);
    },
  };
}

function serveSkills(server: Server): void {
  const skills = () => import('./skills.ts');
  server.registerCapabilities({ prompts: {}, resources: {} });
  server.setRequestHandler(ListPromptsRequestSchema, async () => ({ prompts: (await skills()).listPrompts() }));
  server.setRequestHandler(GetPromptRequestSchema, async ({ params }) =>
    (await skills()).getPrompt(params.name, params.arguments?.arguments),
  );
  server.setRequestHandler(ListResourcesRequestSchema, async () => ({ resources: (await skills()).listReferences() }));
  server.setRequestHandler(ListResourceTemplatesRequestSchema, () => ({ resourceTemplates: [] }));
  server.setRequestHandler(ReadResourceRequestSchema, async ({ params }) => (await skills()).readReference(params.uri));
}

/** An MCP server for any transport. It touches neither disk nor config, so that the handshake always finishes. */
export function createServer(call: (name: string, input: unknown, channel: Channel) => Promise<Outcome>): Server {
  const server = new Server(
    { name: 'task-orchestrator', version: manifest.version },
    { capabilities: { tools: {} }, instructions: INSTRUCTIONS },
  );
  server.onerror = (error) => trace(`protocol error: ${error.message}`);
  server.setRequestHandler(ListToolsRequestSchema, () => ({ tools: TOOLS.map(listing) }));
  server.setRequestHandler(CallToolRequestSchema, async ({ params }, extra) => {
    const { reply, text, error } = await call(params.name, params.arguments, channelOf(server, extra));
    return { content: [{ type: 'text', text }], structuredContent: reply, ...(error && { isError: true }) };
  });
  // A host that loaded the plugin has the skills already, and would list each of them twice.
  if (!process.env.CLAUDE_PLUGIN_ROOT) serveSkills(server);
  return server;
}
