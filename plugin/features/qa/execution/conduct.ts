/** Rules on how an item was moved, and by whom. */

import type { Actor } from '../../../rules/model/actor.ts';
import { groupBy } from '../../../rules/model/lists.ts';
import { clip, plural, some } from '../../../rules/text/text.ts';
import type { Finding } from '../finding.ts';
import { isFarOver } from './token-range.ts';
import { ofKind, type Trail } from './trail.ts';

const REPEATED = 3;

export const overrides = (trail: Trail): Finding[] =>
  ofKind(trail, 'override')
    .filter(({ detail }) => detail.used)
    .map(({ detail: { change, by, reason } }) => ({
      rule: 'override',
      severity: 'ALERT',
      found: clip(`Allowed by ${by}: ${change}${reason ? ` (${reason})` : ''}`, 400),
      expected: 'Every gate passed',
      fix: 'Tell the user, and verify what the gate would have',
    }));

export const waivers = (trail: Trail): Finding[] =>
  ofKind(trail, 'waived').map(({ detail: { gate, by, reason } }) => ({
    rule: 'waived',
    severity: 'ALERT',
    found: clip(`${gate} was waived by ${by}: ${reason}`, 400),
    expected: 'Every gate passed',
    fix: 'Name the waiver when you report this as done',
  }));

/** A parent that only follows a child back into work is left out, as is an item that had been cancelled. */
export function reopened(trail: Trail): Finding[] {
  const times = ofKind(trail, 'moved').filter(
    ({ detail }, at, moves) =>
      detail.from === 'terminal' && detail.trigger !== 'cascade' && moves[at - 1]?.detail.trigger !== 'cancel',
  );
  if (times.length === 0) return [];
  const reason = times.at(-1)?.detail.summary;
  return [
    {
      rule: 'reopened',
      severity: 'WARN',
      found: clip(`Reopened ${plural(times.length, 'time')} after it was done${reason ? `: ${reason}` : ''}`, 400),
      expected: 'One finish',
      fix: 'See that a check now covers what the earlier finish missed',
    },
  ];
}

export function skippedPhases({ item, finish }: Trail): string[] {
  if (!finish || finish.detail.trigger === 'cascade') return [];
  const { from, schema, gates, hasReview } = finish.detail;
  const work = from === 'queue' && item.children === 0 && (schema || gates);
  return [...(work ? ['work'] : []), ...(hasReview && from !== 'review' ? ['review'] : [])];
}

export function skippedPhase(trail: Trail): Finding[] {
  const skipped = skippedPhases(trail);
  if (skipped.length === 0) return [];
  return [
    {
      rule: 'skipped-phase',
      severity: 'WARN',
      found: `Finished straight from ${trail.finish?.detail.from}`,
      expected: `A pass through ${skipped.join(' and ')}`,
      fix: 'Use the start trigger for each phase',
    },
  ];
}

/** The host's word counts before a typed id. */
const identity = ({ id, session, agent }: Actor): string => (session ? `${session} ${agent ?? ''}` : id);

/** Whoever wrote the work notes did the work. Failing those, whoever started it did. */
export function workersOf(trail: Trail): Actor[] {
  const writers = ofKind(trail, 'note').filter(({ detail, actor }) => actor && detail.role === 'work');
  const starters = ofKind(trail, 'moved').filter(
    ({ detail }) => detail.from === 'queue' && detail.to === 'work' && trail.item.children === 0,
  );
  return (writers.length ? writers : starters).flatMap(({ actor }) => actor ?? []);
}

export function selfReview(trail: Trail): Finding[] {
  const workers = new Set(workersOf(trail).map(identity));
  const latest = new Map(ofKind(trail, 'note').map((entry) => [entry.detail.key, entry]));
  const kept = new Set(trail.notes.map(({ key }) => key));
  return [...latest].flatMap(([noteKey, { actor, detail }]): Finding[] =>
    detail.role === 'review' && kept.has(noteKey) && actor && workers.has(identity(actor))
      ? [
          {
            rule: 'self-review',
            severity: 'WARN',
            noteKey,
            found: `${clip(actor.id, 60)} did the work and reviewed it`,
            expected: 'A review by another agent',
            fix: 'Have another agent write this note',
          },
        ]
      : [],
  );
}

export function repeatedRefusals(trail: Trail): Finding[] {
  const gates = ofKind(trail, 'refused').flatMap(({ detail }) => detail.gates);
  const often = [...groupBy(gates, (gate) => gate)].filter(([, times]) => times.length >= REPEATED);
  if (often.length === 0) return [];
  return [
    {
      rule: 'repeated-refusals',
      severity: 'INFO',
      found: `Refused for ${some(often.map(([gate, times]) => `${gate} ${times.length} times`))}`,
      expected: `Fewer than ${REPEATED} refusals at a gate`,
      fix: 'Read the gates with get_context before moving',
    },
  ];
}

export const tokenRange = (trail: Trail): Finding[] =>
  ofKind(trail, 'hand-back').flatMap(({ detail: { agent, tokens, min = 0, max } }): Finding[] => {
    if (tokens >= min && tokens <= max) return [];
    return [
      {
        rule: 'token-range',
        severity: isFarOver(tokens, max) ? 'WARN' : 'INFO',
        found: `${clip(agent, 60)} handed back ${tokens} tokens`,
        expected: min ? `${min} to ${max}` : `At most ${max}`,
        fix: tokens > max ? 'Have it put the detail in notes' : 'Check that it finished the task',
      },
    ];
  });
