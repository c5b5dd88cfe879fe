/** Keeps an approved plan in the store, so that its sections can become notes without being typed again. */
import { isRecord } from '../../plugin/core/freeform.ts';
import { planDocument } from '../../plugin/store/plan-documents.ts';
import { invoke } from '../../plugin/tools/frame/invoke.ts';
import type { Call } from '../../plugin/work/call.ts';
import { type Payload, textOf } from '../host.ts';
import { quoted } from './tokens.ts';

const MOST_ANCHOR_TEXT = 1500;

function slugOf(plan: string): string {
  const title = /^ {0,3}#{1,6}[ \t]+(.*)/m.exec(plan)?.[1] ?? '';
  const words = title.slice(0, 500).normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const slug = (words.match(/[a-z0-9]+/g) ?? []).join('-');
  return slug.slice(0, 50).replace(/-$/, '') || 'plan';
}

/** Another plan with the same title keeps its slug. */
const freeSlug = (call: Call, plan: string): Promise<string> =>
  call.read(async ({ db }) => {
    const base = slugOf(plan);
    for (let n = 1; ; n++) {
      const slug = n === 1 ? base : `${base}-${n}`;
      const known = await planDocument(db, '', slug);
      if (!known || (known.status === 'pending' && known.body === plan)) return slug;
    }
  });

function anchorsText(reply: Record<string, unknown>): string {
  const anchors: unknown[] = Array.isArray(reply.anchors) ? reply.anchors : [];
  if (anchors.length === 0) return 'It has no headings to use as anchors.';
  const names = anchors.map((entry) => (isRecord(entry) ? entry.anchor : entry));
  let size = 0;
  const shown = names.filter((name) => {
    size += String(name).length + 3;
    return size <= MOST_ANCHOR_TEXT;
  });
  const more = shown.length < names.length ? ', and more that manage_plan_documents get lists' : '';
  return `Its anchors: ${JSON.stringify(shown)}${more}.`;
}

/** Returns what to tell the agent. */
export async function stash(call: Call, plan: string, payload: Payload): Promise<string> {
  const slug = await freeSlug(call, plan);
  const origin = {
    session: textOf(payload.session_id),
    agent: textOf(payload.agent_id),
    agentType: textOf(payload.agent_type),
  };
  const input = { operation: 'stash', slug, body: plan, origin };
  const { reply, error } = await invoke(call.workspace, 'manage_plan_documents', input, { takesOrigin: true });
  if (error) return `The plan could not be stashed: ${quoted(error.message, 200)}`;
  return `The plan is stashed: give create_work_tree docRef {"slug":"${slug}"} and noteAnchors, and do not type it again. ${anchorsText(reply)}`;
}
