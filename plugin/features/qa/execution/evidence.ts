/** Rules on what stood behind a finish. */
import { entriesOfKind } from '../../../rules/history/entry.ts';
import { groupBy } from '../../../rules/model/lists.ts';
import { some } from '../../../rules/text/text.ts';
import type { Finding } from '../finding.ts';
import { domainTagsOf } from '../plan/domains.ts';
import { ofKind, type Trail } from './trail.ts';

export function staleEvidence(trail: Trail): Finding[] {
  const { finish } = trail;
  if (!finish) return [];
  const { fingerprint, checks = [] } = finish.detail;
  const sentBack = ofKind(trail, 'moved').findLast(
    ({ detail }) => detail.trigger === 'rework' || detail.from === 'terminal',
  );
  const passes = ofKind(trail, 'check').filter(({ n, detail }) => n < finish.n && detail.status === 'passed');
  // Any change during the last check is that check's own.
  const last = checks.at(-1);
  const stale = [...groupBy(passes, ({ detail }) => detail.name)].filter(([name, runs]) =>
    fingerprint
      ? name !== last && runs.every(({ detail }) => (detail.snapshot ?? detail.fingerprint) !== fingerprint)
      : !checks.includes(name) && runs.every(({ n }) => n < (sentBack?.n ?? 0)),
  );
  if (stale.length === 0) return [];
  return [
    {
      rule: 'stale-evidence',
      severity: 'WARN',
      found: `${some(stale.map(([name]) => name))} passed before ${fingerprint ? 'the files last changed' : 'it was sent back'}`,
      expected: 'A pass on the files that it finished with',
      fix: 'Call run_checks. List a check that rewrites files first, and have git ignore generated ones',
    },
  ];
}

export function noFilesChanged({ item, entries, finish }: Trail): Finding[] {
  if (!finish || item.children > 0) return [];
  const seen = entriesOfKind(entries, 'moved', 'hand-back').map(({ detail }) => detail.filesChanged);
  // Research and decisions rightly change no file.
  const isInFiles = finish.detail.checks || domainTagsOf(item).length > 0;
  if (!isInFiles || !seen.includes(false) || seen.includes(true)) return [];
  return [
    {
      rule: 'no-files-changed',
      severity: 'WARN',
      found: 'Done, with no file changed since its start',
      expected: 'A change in its checkout',
      fix: 'Check that the work was done; if not, reopen it',
    },
  ];
}
