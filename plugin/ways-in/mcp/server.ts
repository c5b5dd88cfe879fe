import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import type { RequestHandlerExtra } from '@modelcontextprotocol/sdk/shared/protocol.js';
import {
  CallToolRequestSchema,
  ElicitResultSchema,
  GetPromptRequestSchema,
  ListPromptsRequestSchema,
  ListResourcesRequestSchema,
  ListResourceTemplatesRequestSchema,
  ReadResourceRequestSchema,
  type ServerNotification,
  type ServerRequest,
} from '@modelcontextprotocol/sdk/types.js';
import manifest from '../../../package.json' with { type: 'json' };
import { trace } from '../../project/trace.ts';
import { messageOf } from '../../rules/text/fault.ts';
import { originIn } from '../../tools/frame/identity.ts';
import type { Channel, Outcome } from '../../tools/invoke.ts';
import type { Answer, Question } from '../../work/call/call.ts';
import { answerOf, formOf } from './question.ts';
import { listTools } from './tool-list.ts';

type Extra = RequestHandlerExtra<ServerRequest, ServerNotification>;

const ANSWER_WAIT_MS = 30 * 60 * 1000;
const SHORTEST_LIMIT_MS = 25_000;

const INSTRUCTIONS =
  'Items move queue, work, review, terminal through gates: notes, dependencies, checks, and approvals that only a person gives. A refusal says what to do. actor is {id, kind}; the host sets origin.';

/** Said only by a server whose list may be short. */
const MORE_TOOLS = ' Missing a tool? Call any, and all are listed.';

async function ask(extra: Extra, question: Question): Promise<Answer> {
  try {
    const request = { method: 'elicitation/create' as const, params: formOf(question) };
    const options = { signal: extra.signal, timeout: ANSWER_WAIT_MS };
    return answerOf(await extra.sendRequest(request, ElicitResultSchema, options));
  } catch (error) {
    trace(`no answer from the client: ${messageOf(error)}`);
    return { verdict: 'none' };
  }
}

/** A host cancels in the same way for a person as for its own limit. Its reason may tell which; if not, the call's age does. */
function isTimeOut(reason: unknown, ageMs: number): boolean {
  if (/time[ds]?[ _-]?out|deadline/i.test(String(reason))) return true;
  return ageMs >= SHORTEST_LIMIT_MS && !/user|interrupt/i.test(String(reason));
}

function channelOf(server: Server, extra: Extra): Channel {
  const progressToken = extra._meta?.progressToken;
  const began = Date.now();
  let progress = 0;
  return {
    origin: originIn(extra._meta),
    signal: extra.signal,
    hasTimedOut: () => isTimeOut(extra.signal.reason, Date.now() - began),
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
export function createServer(
  call: (name: string, input: unknown, channel: Channel) => Promise<Outcome>,
  isInUse?: () => boolean,
): Server {
  const server = new Server(
    { name: 'task-orchestrator', version: manifest.version },
    { capabilities: { tools: {} }, instructions: INSTRUCTIONS + (isInUse ? MORE_TOOLS : '') },
  );
  server.onerror = (error) => trace(`protocol error: ${error.message}`);
  const listAll = listTools(server, isInUse);
  server.setRequestHandler(CallToolRequestSchema, async ({ params }, extra) => {
    const { reply, text, error } = await call(params.name, params.arguments, channelOf(server, extra));
    await listAll();
    return { content: [{ type: 'text', text }], structuredContent: reply, ...(error && { isError: true }) };
  });
  // A host that loaded the plugin has the skills already, and would list each of them twice.
  if (!process.env.CLAUDE_PLUGIN_ROOT) serveSkills(server);
  return server;
}
