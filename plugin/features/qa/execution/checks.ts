/** Rules on checks that failed, or that were never asked. */
import type { Config } from '../../../rules/model/config.ts';
import { groupBy } from '../../../rules/model/lists.ts';
import { deferredTo } from '../../../rules/model/state.ts';
import { policyFor } from '../../../rules/policy/policy.ts';
import { clip, plural, some } from '../../../rules/text/text.ts';
import { type Finding, findingOn } from '../finding.ts';
import { ofKind, type Trail } from './trail.ts';

export function failedChecks(trail: Trail): Finding[] {
  const { item, finish } = trail;
  if (item.outcome === 'cancelled') return [];
  const finding = findingOn(item);
  return [...groupBy(ofKind(trail, 'check'), ({ detail }) => detail.name)].flatMap(([name, runs]) => {
    const failures = runs.filter(({ detail }) => detail.status !== 'passed');
    const last = runs.at(-1)?.detail;
    const found: Finding[] = [];
    if (last && last.status !== 'passed') {
      const how = last.status === 'timeout' ? 'timed out' : 'failed';
      const said = `${name} ${how} on its last run${finish ? ', and the item is done' : ''}`;
      // Under a test-first parent a task is meant to be red.
      const isPlanned = finish
        ? finish.detail.deferredTo
        : trail.policy.deferredChecks.some((one) => one.name === name);
      const fix = isPlanned ? 'Nothing, if its test-first parent passes' : 'Call run_checks, and mend what fails';
      found.push(finding('failed-check', isPlanned ? 'INFO' : 'WARN', said, 'A pass', fix));
    }
    if (runs.some(({ detail }) => detail.flaky)) {
      const fix = 'Find what makes it vary: its pass proves little';
      found.push(finding('flaky-check', 'WARN', `${name} failed and passed on the same files`, 'One result', fix));
    }
    if (found.length || failures.length === 0) return found;
    const said = `${name} failed ${plural(failures.length, 'time')} before it passed`;
    return finding('failed-check', 'INFO', said, 'A pass', 'See in the diff that the cause was mended');
  });
}

export function notVerified({ item }: Trail): Finding[] {
  const parent = item.outcome === 'done' && deferredTo(item);
  if (!parent) return [];
  const found = `Done, with its checks left to ${parent}, which has not passed them`;
  const fix = `Finish ${parent} before you report this as working`;
  return [findingOn(item)('not-verified', 'WARN', found, 'A pass of its checks', fix)];
}

function checksWithout(dropped: string[], config: Config, { item, setting }: Trail): string[] {
  const kept = ({ tags }: { tags: string[] }): string[] => tags.filter((tag) => !dropped.includes(tag));
  const policy = policyFor(config, { ...item, tags: kept(item) }, { ...setting, tags: kept(setting) });
  return [...policy.checks, ...policy.deferredChecks].map(({ name }) => name);
}

/** A tag such as `prototype` chooses a flow in place of the default one, and so can take checks away. */
export function sparedChecks(trail: Trail): Finding[] {
  const { item, setting, finish, config } = trail;
  if (!config || item.outcome === 'cancelled') return [];
  const choosing = new Set([...config.flows.values()].flatMap(({ tags }) => tags));
  const tags = [...new Set([...setting.tags, ...item.tags])].filter((tag) => choosing.has(tag.toLowerCase()));
  if (tags.length === 0) return [];
  const asked = [...checksWithout([], config, trail), ...(finish?.detail.checks ?? [])];
  const spared = checksWithout(tags, config, trail).filter((name) => !asked.includes(name));
  if (spared.length === 0) return [];
  const found = clip(`Tagged ${some(tags)}, which ${finish ? 'spared' : 'spares'} it ${some(spared)}`, 400);
  const fix = 'Tell the user. If the code is to stay, name these in run_checks';
  return [findingOn(item)('spared-check', 'WARN', found, 'The checks that it would have without that', fix)];
}
