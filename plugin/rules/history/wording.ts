import type { Actor } from '../model/actor.ts';
import { findingLine } from '../model/changed-tests.ts';
import { isRecord } from '../model/freeform.ts';
import { clip, plural } from '../text/text.ts';
import type { Details, EntryKind } from './entry.ts';
import { stepWording } from './run-wording.ts';

/** One history entry in words. It holds users' text as it is: whoever shows it must escape it. */
export interface Wording {
  headline: string;
  /** Short facts that belong under the headline. */
  facts: string[];
  /** Long texts, for a reader who asks for them. */
  texts: { label: string; body: string }[];
}

interface Parts {
  headline: string;
  facts?: (string | undefined)[];
  texts?: Record<string, string | undefined>;
}

const isEmpty = (value: unknown): boolean =>
  value === undefined || value === null || value === '' || (Array.isArray(value) && value.length === 0);

function shown(value: unknown): string {
  if (isEmpty(value)) return 'none';
  if (Array.isArray(value)) return value.map(shown).join(', ');
  if (!isRecord(value)) return String(value);
  return typeof (value.key ?? value.name) === 'string' ? String(value.key ?? value.name) : JSON.stringify(value);
}

const fact = (label: string, value: unknown): string | undefined =>
  isEmpty(value) ? undefined : `${label}: ${shown(value)}`;

const BRIEF = 60;

function updated({ before, after }: Record<'before' | 'after', Record<string, unknown>>): Parts {
  const fields = Object.keys({ ...before, ...after });
  const whole = (value: unknown): string => (isRecord(value) ? JSON.stringify(value) : shown(value));
  const long = fields.filter((field) => whole(before[field]).length > BRIEF);
  return {
    headline: 'Updated',
    facts: fields.map(
      (field) => `${field}: ${clip(whole(before[field]), BRIEF)} -> ${clip(whole(after[field]), BRIEF)}`,
    ),
    texts: Object.fromEntries(long.map((field) => [`Earlier ${field}`, whole(before[field])])),
  };
}

function check(d: Details['check']): Parts {
  const status = d.status === 'timeout' ? 'timed out' : d.status;
  const exit = d.exitCode ? ` with exit code ${d.exitCode}` : '';
  const time = d.reused ? 'an earlier run on the same files' : `${(d.durationMs / 1000).toFixed(1)} s`;
  return {
    headline: `Check ${d.name} ${status}${exit}${d.flaky ? ', but is flaky' : ''} (${time})`,
    facts: [
      fact('Command', d.command),
      fact('Commit', d.commit?.slice(0, 12)),
      fact('Uncommitted files', d.commit ? undefined : d.snapshot?.slice(0, 12)),
      fact('Branch', d.branch),
    ],
    texts: { Output: d.output },
  };
}

const link = (d: Details['dependency']): string =>
  d.blocker
    ? `waits for ${d.blocker}${d.unblockAt ? ` to reach ${d.unblockAt}` : ''}`
    : `${d.fromItemId} relates to ${d.toItemId}`;

function config({ dropped }: Details['config']): Parts {
  if (!dropped) return { headline: 'Config changed; no gate was dropped' };
  return {
    headline: `Config changed and dropped or weakened ${plural(dropped.length, 'gate')}`,
    facts: dropped,
  };
}

const BY_KIND: { [K in EntryKind]: (detail: Details[K]) => Parts } = {
  created: (d) => ({
    headline: `Created${d.type ? ` as ${d.type}` : ''}${d.parentId ? ` under ${d.parentId}` : ''}`,
    facts: [fact('Tags', d.tags), fact('Traits', d.traits)],
  }),
  updated,
  deleted: (d) => ({ headline: d.with ? `Deleted along with ${d.with}` : 'Deleted' }),
  restored: () => ({ headline: 'Restored' }),
  imported: (d) => ({
    headline: `Imported ${d.changed ? 'again ' : ''}from ${d.format}${d.role ? `, in ${d.role}` : ''}`,
    facts: [fact('Source', d.origin), fact('Id there', d.sourceId), fact('Changed', d.changed)],
  }),
  moved: (d) => ({
    headline: d.trigger === 'cancel' ? `Cancelled in ${d.from}` : `Moved from ${d.from} to ${d.to} (${d.trigger})`,
    facts: [
      fact('Checks passed', d.checks),
      fact('Lost gates', d.lostGates),
      fact('Summary', d.summary),
      fact('Credentials', d.consumedCredentials),
      fact('Imported from', d.imported),
    ],
  }),
  refused: (d) => ({
    headline: `Refused${d.trigger ? ` ${d.trigger}` : ''}: ${shown(d.gates)}`,
    facts: [fact('Missing notes', d.notes), fact('Checks not passed', d.checks), fact('Change', d.change)],
  }),
  cascade: (d) => ({
    headline: `Cascade to ${d.to} ${d.applied ? 'applied' : 'suggested'} (${d.event})`,
    facts: [
      fact('Reason', d.reason),
      ...Object.entries(d.waitingOn ?? {}).map(([gate, what]) => fact(`Waiting on ${gate}`, what)),
    ],
  }),
  note: (d) => ({
    headline: `Note ${d.key} ${d.appended ? 'extended' : d.previousBody ? 'rewritten' : 'written'} (${d.role}, ${plural(d.length, 'character')})`,
    texts: { 'Earlier version': d.previousBody },
  }),
  'note-deleted': (d) => ({ headline: `Note ${d.key} deleted`, texts: { 'Earlier version': d.previousBody } }),
  'note-renamed': (d) => ({ headline: `Note ${d.from} renamed to ${d.to}` }),
  dependency: (d) => ({ headline: `Dependency added: ${link(d)}` }),
  'dependency-removed': (d) => ({ headline: `Dependency removed: ${link(d)}` }),
  check,
  approved: (d) => ({ headline: `A person approved the ${d.point}` }),
  rejected: (d) => ({ headline: `A person rejected the ${d.point}`, facts: [fact('Reason', d.reason)] }),
  override: (d) => ({
    headline: d.used ? 'Override used' : 'Override granted',
    facts: [fact('Change', d.change), fact('Allowed by', d.by), fact('Reason', d.reason)],
  }),
  tests: (d) => ({
    headline: d.findings.length ? 'Changed tests were found' : 'Its tests raise no finding any more',
    facts: [...d.findings.map((finding) => fact('Finding', findingLine(finding))), fact('Remark', d.remark)],
  }),
  waived: (d) => ({
    headline: `A person waived ${d.gate}`,
    facts: [fact('Reason', d.reason), fact('For the work of', d.items)],
  }),
  'hand-back': (d) => ({
    headline: `${d.agent} handed back about ${plural(d.tokens, 'token')}`,
    facts: [fact('At least', d.min), fact('At most', d.max)],
  }),
  token: (d) => ({
    headline: `Token ${d.tokenId} ${d.change}: ${d.name} (${d.scope})`,
    facts: [fact('Roots', d.roots)],
  }),
  claimed: (d) => ({ headline: `Claimed for ${d.ttlSeconds} s`, facts: [fact('Taken over from', d.takenFrom)] }),
  released: (d) => ({
    headline: d.byPerson ? 'Freed by a person' : 'Claim released',
    facts: [
      fact('Claim of', d.holder),
      fact('Leases', d.resources),
      fact("A run's hold, with its work on", d.runBranch),
    ],
  }),
  refill: () => ({ headline: 'Budget of starts refilled' }),
  config,
  'root-config': (d) => ({
    headline: `Project config ${d.fingerprint} ${d.removed ? 'removed' : 'pushed'}`,
    texts: { config: d.body },
  }),
  autopilot: (d) => ({
    headline: `Autopilot: ${d.step}`,
    facts: Object.entries(d).map(([field, value]) => (field === 'step' ? undefined : fact(field, value))),
  }),
  run: (d) => {
    const { headline, facts } = stepWording(d);
    return { headline, facts: Object.entries(facts).map(([label, value]) => fact(label, value)) };
  },
  plan: (d) => ({
    headline: `Plan ${d.slug} ${d.status === 'adopted' ? 'adopted' : 'stashed'}`,
    texts: { 'Earlier version': d.previousBody },
  }),
};

export function wordingOf<K extends EntryKind>({ kind, detail }: { kind: K; detail: Details[K] }): Wording {
  const { headline, facts = [], texts = {} } = BY_KIND[kind](detail);
  return {
    headline,
    facts: facts.filter((line) => line !== undefined),
    texts: Object.entries(texts).flatMap(([label, body]) => (body ? [{ label, body }] : [])),
  };
}

/** The name that an actor gave, with the subagent that the host vouched for. */
export const actorWording = ({ id, agent }: Actor): string => (agent && agent !== id ? `${id} (agent ${agent})` : id);
