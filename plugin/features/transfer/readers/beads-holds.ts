/** What `bd ready` would not offer comes in on hold, so that no agent is handed it. */
import { groupBy } from '../../../rules/model/lists.ts';
import { some } from '../../../rules/text/text.ts';
import { timeOf } from '../source/dates.ts';
import type { PlannedItem } from '../source/plan.ts';
import { Fields, folded } from './json-fields.ts';

/** Beads' own machinery, which it keeps as issues. */
const NOT_WORK = ['gate', 'molecule', 'mergerequest', 'message', 'event', 'agent', 'role', 'rig'];

/** A hold covers all that is under an item. In Beads, only a date and a template do. */
function holdOf({ metadata = {}, type = '', tags = [] }: PlannedItem, hasOpenChild: boolean): string | undefined {
  const fields = new Fields(metadata);
  const isSet = (name: string): boolean => /^(true|yes|y|1)$/i.test(String(fields.peek(name)).trim());
  const until = timeOf(fields.peek('defer_until')) ?? 0;
  if (isSet('is_template') || (type === 'molecule' && tags.includes('template'))) return 'template';
  if (until > Date.now()) return `deferred until ${new Date(until).toISOString().slice(0, 10)}`;
  if (hasOpenChild) return undefined;
  if (isSet('pinned')) return 'pinned';
  if (isSet('ephemeral') || isSet('wisp') || fields.text('storage_class') === 'ephemeral') return 'ephemeral';
  return NOT_WORK.includes(folded(type)) ? type : undefined;
}

export function holdWhatIsNotReady(items: PlannedItem[], warnings: string[]): void {
  const open = items.filter(({ role }) => role !== 'terminal');
  const parents = new Set(open.map(({ parentKey }) => parentKey));
  const held = open.filter((item) => {
    const statusLabel = holdOf(item, parents.has(item.key));
    const previousRole = item.role === 'blocked' ? item.previousRole : item.role;
    return statusLabel && Object.assign(item, { role: 'blocked', previousRole, statusLabel });
  });
  for (const [why, group] of groupBy(held, ({ statusLabel = '' }) => statusLabel.replace(/ until .*/, ''))) {
    const ids = some(group.map(({ sourceId = '' }) => sourceId));
    const later = why === 'deferred' ? ', or import again after its date' : '';
    warnings.push(`On hold, as in Beads (${why}): ${ids}. To work on one, move it with the trigger resume${later}.`);
  }
}
