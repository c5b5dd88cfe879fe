/** Keeps an approved plan in the store, so that its sections can become notes without being typed again. */
import { invoke } from '../../../tools/invoke.ts';
import type { Call } from '../../../work/call/call.ts';
import { type Payload, textOf } from '../frame/host.ts';
import { quoted } from './tokens.ts';

const MOST_ANCHOR_TEXT = 1500;

function anchorsText(reply: Record<string, unknown>): string {
  const anchors: unknown[] = Array.isArray(reply.anchors) ? reply.anchors : [];
  if (anchors.length === 0) return 'It has no headings to use as anchors.';
  let size = 0;
  const shown = anchors.filter((name) => {
    size += String(name).length + 3;
    return size <= MOST_ANCHOR_TEXT;
  });
  const more = shown.length < anchors.length ? ', and more that manage_plan_documents get lists' : '';
  return `Its anchors: ${JSON.stringify(shown)}${more}.`;
}

/** Returns what to tell the agent. Given no slug, the tool makes one from the title and replaces no other plan. */
export async function stash(call: Call, plan: string, payload: Payload): Promise<string> {
  const origin = {
    session: textOf(payload.session_id),
    agent: textOf(payload.agent_id),
    agentType: textOf(payload.agent_type),
  };
  const input = { operation: 'stash', body: plan, origin };
  const { reply, error } = await invoke(call.workspace, 'manage_plan_documents', input, { takesOrigin: true });
  if (error) return `The plan could not be stashed: ${quoted(error.message, 200)}`;
  return `The plan is stashed: give create_work_tree docRef ${JSON.stringify({ slug: reply.slug })} and noteAnchors, and do not type it again. ${anchorsText(reply)}`;
}
