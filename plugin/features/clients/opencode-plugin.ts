import { startWords } from './starter.ts';

export const PLUGIN_MARK = '// Written by `taskorch init --client opencode`';

interface Options {
  env: Record<string, string>;
  /** Patterns for the names of tools. */
  writing: string;
  cascading: string;
}

/** opencode has plugins where others have hooks. This one only carries messages, so it suits later releases too. */
export const opencodePlugin = ({
  env,
  writing,
  cascading,
}: Options): string => `${PLUGIN_MARK}, which replaces any edits.
import { spawn } from 'node:child_process';

const START = ${JSON.stringify(startWords('hook', 'opencode:NAME'))};
const ENV = ${JSON.stringify(env)};
const WRITING = /${writing}/;
const CASCADING = /${cascading}/;
const GUARDED = /^(bash|edit|multiedit|write|patch|apply_patch)$/;

export const TaskOrchestrator = async ({ client, directory }) => {
  const parents = new Map();
  const standings = new Map();
  const lastWords = new Map();
  const sentBack = new Set();

  /** A subagent has a session of its own, below the conversation's. */
  async function conversationOf(id) {
    if (!parents.has(id)) parents.set(id, (await client.session.get({ path: { id } })).data?.parentID);
    return parents.get(id) ? conversationOf(parents.get(id)) : id;
  }

  async function hook(name, id, fields) {
    const session_id = await conversationOf(id).catch(() => id);
    const payload = { session_id, agent_id: session_id === id ? undefined : id, cwd: directory, ...fields };
    const [command, ...args] = START.map((word) => word.replaceAll('opencode:NAME', 'opencode:' + name));
    const env = { ...process.env, ...ENV };
    const child = spawn(command, args, { cwd: directory, env, stdio: ['pipe', 'pipe', 'ignore'], windowsHide: true });
    let output = '';
    child.stdout.setEncoding('utf8').on('data', (text) => (output += text));
    child.stdin.on('error', () => {}).end(JSON.stringify(payload));
    await new Promise((resolve) => child.on('close', resolve).on('error', resolve));
    try {
      return JSON.parse(output);
    } catch {
      return {};
    }
  }

  async function stopped(id) {
    if ((await conversationOf(id)) !== id || !lastWords.has(id)) return;
    const fields = { hook_event_name: 'Stop', last_assistant_message: lastWords.get(id) };
    lastWords.delete(id);
    const { notice, refusal } = await hook('stop-gate', id, { ...fields, stop_hook_active: sentBack.delete(id) });
    if (notice) await client.tui.showToast({ body: { message: notice, variant: 'info' } });
    if (!refusal) return;
    sentBack.add(id);
    await client.session.promptAsync({ path: { id }, body: { parts: [{ type: 'text', text: refusal }] } });
  }

  return {
    async 'experimental.chat.system.transform'({ sessionID: id }, { system }) {
      if (!id) return;
      if (!standings.has(id)) standings.set(id, hook('session-start', id, { hook_event_name: 'SessionStart' }));
      const { context } = await standings.get(id);
      if (context) system.push(context);
    },
    async 'tool.execute.before'({ tool, sessionID }, { args }) {
      const name = WRITING.test(tool) ? 'stamp-origin' : GUARDED.test(tool) && 'guard';
      if (!name) return;
      const fields = { hook_event_name: 'PreToolUse', tool_name: tool, tool_input: args };
      const { refusal, input } = await hook(name, sessionID, fields);
      if (refusal) throw new Error(refusal);
      if (!input) return;
      for (const key of Object.keys(args)) delete args[key];
      Object.assign(args, input);
    },
    async 'tool.execute.after'({ tool, sessionID, args }, result) {
      if (GUARDED.test(tool) && result) {
        const fields = { hook_event_name: 'PostToolUse', tool_name: tool, tool_input: args, tool_response: '' };
        const { context } = await hook('plan-edit', sessionID, fields);
        if (context) result.output = [result.output, context].join('\\n\\n');
      }
      if (!CASCADING.test(tool) || !result?.content) return;
      const fields = { hook_event_name: 'PostToolUse', tool_name: tool, tool_response: result };
      const { context } = await hook('after-transition', sessionID, fields);
      if (context) result.content.push({ type: 'text', text: context });
    },
    async 'experimental.text.complete'({ sessionID }, { text }) {
      lastWords.set(sessionID, text);
    },
    async event({ event: { type, properties } }) {
      if (type === 'session.compacted') standings.delete(properties.sessionID);
      if (type === 'session.idle') await stopped(properties.sessionID).catch(() => {});
    },
  };
};
`;
