/** Records the size of a subagent's final answer on the item that it worked on. */

import { agentName, isFarOver, rangeFor } from '../../../features/qa/execution/token-range.ts';
import { entriesOfKind } from '../../../rules/history/entry.ts';
import type { Item } from '../../../rules/model/item.ts';
import { estimateTokens } from '../../../rules/text/token-estimate.ts';
import { entriesByAgent } from '../../../store/history/trails.ts';
import { itemById } from '../../../store/items/items.ts';
import { actorOf } from '../../../tools/frame/identity.ts';
import type { Call, Tx } from '../../../work/call/call.ts';
import { record } from '../../../work/call/journal.ts';
import { changeOf } from '../../../work/standing/item-change.ts';
import { type Answer, type Payload, textOf } from '../frame/host.ts';
import { quoted } from './tokens.ts';

/** The item that it last moved or wrote on. For a planner, which only makes items, the parent of its first. */
async function itemOf({ db }: Tx, agent: string): Promise<Item | undefined> {
  const own = await entriesByAgent(db, agent);
  const made = entriesOfKind(own, 'created').at(-1);
  const moved = entriesOfKind(own, 'moved').find(({ detail }) => detail.trigger !== 'cascade');
  const written = own.find(({ kind }) => kind === 'note' || kind === 'updated');
  const id = moved?.itemId ?? made?.detail.parentId ?? (made ?? written)?.itemId;
  return id ? itemById(db, id) : undefined;
}

async function filesChanged(tx: Tx, item: Item): Promise<boolean | undefined> {
  if (item.children > 0 || item.role === 'queue') return undefined;
  const { change } = await changeOf(tx, item);
  return change && change.files.length > 0;
}

export async function noteHandBack(
  call: Call,
  { agent, type }: { agent: string; type: string },
  payload: Payload,
): Promise<Answer | undefined> {
  const answer = textOf(payload.last_assistant_message);
  // A config that can't be read may be one that allows more.
  if (!answer || call.loaded.error) return undefined;
  const item = await call.read((tx) => itemOf(tx, agent));
  if (!item) return undefined;
  const tokens = estimateTokens(answer);
  const range = rangeFor(call.loaded.config, type);
  const detail = { agent: agentName(type), tokens, ...range };
  const changed = await call.read((tx) => filesChanged(tx, item));
  const actor = actorOf(
    { id: `agent-${agent}`, kind: 'subagent' },
    { session: textOf(payload.session_id), agent, agentType: type },
  );
  await call.write((tx) => record({ ...tx, actor }, 'hand-back', item.id, { ...detail, filesChanged: changed }));
  if (!isFarOver(tokens, range.max)) return undefined;
  return {
    systemMessage: `${quoted(detail.agent, 40)} handed back about ${tokens} tokens on ${item.id}; its range ends at ${range.max}.`,
  };
}
