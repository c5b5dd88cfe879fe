/** The latest finished items, each reviewed once. */
import type { Item } from '../../../rules/model/item.ts';
import { itemsById } from '../../../store/items/items.ts';
import type { Tx } from '../../../work/call/call.ts';
import { agentFor } from '../../../work/standing/routing.ts';
import { reviewContent } from '../content/review.ts';
import { workersOf } from '../execution/conduct.ts';
import { progressOf } from '../execution/progress.ts';
import { findingsOf } from '../execution/rules.ts';
import { agentName } from '../execution/token-range.ts';
import { ofKind, type Trail, trailsOf } from '../execution/trail.ts';
import type { Finding } from '../finding.ts';
import { latest, mean } from './figures.ts';

const MOST_ITEMS = 200;
/** Characters of notes that are read for their content, newest item first. */
const MOST_TEXT = 2_000_000;

export interface Reviewed {
  id: string;
  agent: string;
  schema: string;
  figures: Record<string, number | undefined>;
  /** With the tokens that each wastes. */
  findings: (Finding & { tokens?: number })[];
}

/** Newest first. */
export async function latestFinished({ db }: Tx, tree?: Item): Promise<Item[]> {
  const ends = (await latest(db, 'moved', tree)).filter(
    ({ detail }) => detail.to === 'terminal' && detail.trigger !== 'cancel',
  );
  const ids = [...new Set(ends.reverse().flatMap(({ itemId }) => itemId ?? []))].slice(0, MOST_ITEMS);
  const items = (await itemsById(db, ids)).filter(({ outcome, deletedAt }) => outcome === 'done' && deletedAt === null);
  return items.sort((a, b) => b.roleChangedAt - a.roleChangedAt);
}

/** The kind of agent that did the work, where the history knows who did; else the one that it is routed to. */
async function workerOf(tx: Tx, trail: Trail): Promise<string> {
  const worker = workersOf(trail).at(-1);
  if (worker?.agentType) return agentName(worker.agentType);
  if (worker && !worker.session) return worker.id;
  return worker?.agent ? 'subagent' : worker || trail.item.children > 0 ? 'orchestrator' : agentFor(tx, trail.item);
}

export async function reviewEach(tx: Tx, items: Item[]): Promise<Reviewed[]> {
  const all = await trailsOf(tx, items);
  const reviewed: Reviewed[] = [];
  let left = MOST_TEXT;
  for (const trail of all.trails) {
    const { item, notes, finish, policy } = trail;
    const size = notes.reduce((sum, { body }) => sum + body.length, item.summary.length);
    const content = size <= left ? reviewContent(item, notes, tx.config.qa) : undefined;
    if (content) left -= size;
    const written = size > 0 ? content : undefined;
    const { steps } = progressOf([{ ...trail, notes: [] }]);
    const overrun = ofKind(trail, 'hand-back').map(({ detail }) => Math.max(0, detail.tokens - detail.max));
    const findings = findingsOf(trail, all).map((finding, at, own) => ({
      ...finding,
      tokens:
        finding.rule === 'token-range' && own[at - 1]?.rule !== finding.rule ? overrun.reduce((a, b) => a + b, 0) : 0,
    }));
    reviewed.push({
      id: item.id,
      agent: await workerOf(tx, trail),
      schema: finish?.detail.schema ?? policy.schema?.name ?? 'none',
      figures: {
        stepsPercent: (100 * steps.followed) / steps.expected,
        refusals: ofKind(trail, 'refused').length,
        handBackTokens: mean(ofKind(trail, 'hand-back').map(({ detail }) => detail.tokens)),
        density: written?.density,
        redundancy: written?.redundancy,
        codeRatio: written?.codeRatio,
        summaryScore: written?.summaryScore,
        tokens: content?.tokens,
        savableTokens: content?.savableTokens,
      },
      // A project need not use summaries at all.
      findings: [
        ...findings,
        ...(content?.findings ?? []).filter(({ rule }) => rule !== 'weak-summary' || item.summary),
      ],
    });
  }
  return reviewed;
}
