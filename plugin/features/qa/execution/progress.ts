/** Steps, outputs and checkpoints: how many there should be, and how many there are. */

import { parseBlocks } from '../../../rules/markdown/blocks.ts';
import { phaseOf, rankOf } from '../../../rules/model/item.ts';
import { missingNotes } from '../../../rules/policy/notes.ts';
import { hasReviewPhase } from '../../../rules/policy/policy.ts';
import { skippedPhases } from './conduct.ts';
import { ofKind, type Trail } from './trail.ts';

interface Progress {
  steps: { followed: number; expected: number };
  outputs: { present: number; expected: number };
  checkpoints: { passed: number; expected: number; open: string[] };
}

function checklist(markdown: string): [string, boolean][] {
  const { blocks } = parseBlocks(markdown);
  return blocks.flatMap(({ type, content }, at): [string, boolean][] =>
    type === 'inline' && blocks[at - 2]?.type === 'list_item_open' && /^\[[ xX]\]\s/.test(content)
      ? [[content.slice(3).trim(), content[1] !== ' ']]
      : [],
  );
}

/** A checkpoint that was there when work began stays expected, so that striking it out passes nothing. */
function checkpointsOf(trail: Trail): [string, boolean][] {
  const now = checklist(trail.notes.find(({ key }) => key === 'checkpoints')?.body ?? '');
  const began = ofKind(trail, 'moved')[0]?.n ?? Infinity;
  const rewrite = ofKind(trail, 'note').find(
    ({ n, detail }) => n > began && detail.key === 'checkpoints' && detail.previousBody,
  );
  const kept = new Set(now.map(([text]) => text));
  const then = checklist(rewrite?.detail.previousBody ?? '');
  // Reworded ones are not counted twice.
  const gone = then.filter(([text]) => !kept.has(text)).slice(0, Math.max(0, then.length - now.length));
  return [...now, ...gone];
}

export function progressOf(trails: Trail[]): Progress {
  const steps = { followed: 0, expected: 0 };
  const outputs = { present: 0, expected: 0 };
  const live = trails.filter(({ item }) => item.outcome !== 'cancelled');
  for (const trail of live) {
    const { item, policy, finish } = trail;
    const phases = (finish ? finish.detail.hasReview : hasReviewPhase(policy)) ? 3 : 2;
    steps.expected += phases;
    steps.followed += Math.min(phases, rankOf(phaseOf(item)) + 1) - skippedPhases(trail).length;
    const required = policy.notes.filter((rule) => rule.required).length;
    outputs.expected += required;
    outputs.present += required - missingNotes({ ...trail, independence: 'off' }, 'terminal').length;
  }
  const all = live.flatMap(checkpointsOf);
  const open = all.filter(([, passed]) => !passed).map(([text]) => text);
  return { steps, outputs, checkpoints: { passed: all.length - open.length, expected: all.length, open } };
}
