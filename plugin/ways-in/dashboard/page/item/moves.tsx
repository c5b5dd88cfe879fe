import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import type { CheckResult } from '../../../../rules/gates/checks.ts';
import type { ItemReply } from '../../routes/item.ts';
import { Refusal, useAction } from '../frame/action.tsx';
import { tool } from '../frame/api.ts';
import { href } from '../frame/route.ts';

type Move = ItemReply['moves'][number];

interface Result {
  applied: boolean;
  error?: string;
  failedChecks?: CheckResult[];
  awaitingApproval?: string;
}

const NAMES: Record<Move['trigger'], string> = {
  start: 'Start',
  complete: 'Complete',
  rework: 'Send back to work',
  requeue: 'Back to queue',
  block: 'Block',
  hold: 'Put on hold',
  resume: 'Resume',
  cancel: 'Cancel item',
  reopen: 'Reopen',
};

const nameOf = ({ trigger, to }: Move): string =>
  trigger === 'start' && to === 'review' ? 'Send to review' : NAMES[trigger];

/** Two triggers that do the same get one button. */
const isOffered = ({ trigger, to }: Move): boolean =>
  trigger !== 'block' && !(trigger === 'start' && to === 'terminal');

export function Moves({ view: { item, moves }, children }: { view: ItemReply; children: ComponentChildren }) {
  const action = useAction();
  const [refused, setRefused] = useState<Result & { from: string; name: string }>();
  const make = (move: Move) =>
    action.run(async () => {
      setRefused(undefined);
      // From a stale page, `start` would take an item that has just moved one step further than was meant.
      const { role } = await tool<{ role: string }>('query_items', { operation: 'get', itemId: item.id });
      if (role !== item.role) throw new Error(`It has just moved to ${role}, so nothing was done. Choose again.`);
      const {
        results: [result],
      } = await tool<{ results: Result[] }>('advance_item', { itemId: item.id, trigger: move.trigger });
      if (result && !result.applied) setRefused({ ...result, from: item.role, name: nameOf(move) });
    });
  return (
    <>
      <div class="row">
        {moves.filter(isOffered).map((move, at) => (
          <button
            key={move.trigger}
            type="button"
            class={at === 0 && move.trigger !== 'reopen' ? 'primary' : move.trigger === 'cancel' ? 'danger' : ''}
            aria-disabled={action.busy}
            onClick={() => make(move)}
          >
            {nameOf(move)}
          </button>
        ))}
        <span class="muted small" role="status">
          {action.busy && 'Passing its gates…'}
        </span>
        {children}
      </div>
      <Refusal of={action} />
      {refused?.from === item.role && (
        <div class="notice notice-danger stack" role="alert">
          <div class="row">
            <strong>“{refused.name}” was refused</strong>
            <button type="button" class="item-link at-end" onClick={() => setRefused(undefined)}>
              Dismiss
            </button>
          </div>
          <p class="item-refusal">{refused.error}</p>
          {refused.failedChecks?.map(({ name, output }) => output && <pre key={name}>{`${name}\n${output}`}</pre>)}
          {(refused.awaitingApproval || refused.failedChecks?.some(({ status }) => status === 'untrusted')) && (
            <a href={href('waiting')}>Decide in Waiting for me</a>
          )}
        </div>
      )}
    </>
  );
}
