/** The files that a planning tool keeps beside its plan. */
import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import type { PlanFormat } from '../../rules/plans/plan-file.ts';
import { decodeText } from '../../rules/text/decode.ts';

const MAX_BYTES = 1024 * 1024;

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

/** `2026-05-12-login-plan.md` and `2026-05-11-login-design.md` are both about `login`. */
const topicOf = (name: string): string =>
  name.replace(/^\d{4}-\d\d-\d\d-/, '').replace(/(?:-implementation)?(?:-plan|-design)?\.md$/, '');

function designsFor(plan: string): string[] {
  const isIts = (name: string): boolean => name.endsWith('-design.md') && topicOf(name) === topicOf(basename(plan));
  return [join(plan, '../../specs'), dirname(plan)].flatMap((folder) =>
    namesIn(folder)
      .filter(isIts)
      .reverse()
      .map((name) => join(folder, name)),
  );
}

/** An archived OpenSpec change has moved, with all its files. */
function changeFolder(plan: string): string {
  const [folder, archive] = [dirname(plan), join(plan, '../../archive')];
  const archived = namesIn(folder).length
    ? undefined
    : namesIn(archive).findLast((name) => name.slice(11) === basename(folder));
  return archived ? join(archive, archived) : folder;
}

function candidates(format: PlanFormat, plan: string): string[] {
  const folder = format === 'openspec' ? changeFolder(plan) : dirname(plan);
  const beside = (...names: string[]): string[] => names.map((name) => join(folder, name));
  if (format === 'spec-kit') return beside('spec.md', 'plan.md', 'data-model.md', 'research.md', 'contracts');
  if (format === 'kiro') return beside('requirements.md', 'bugfix.md', 'design.md');
  if (format === 'superpowers') return designsFor(plan);
  if (format !== 'openspec') return [];
  return beside('proposal.md', ...namesIn(join(folder, 'specs')).map((name) => `specs/${name}/spec.md`), 'design.md');
}

/** Those that exist, the spec first. The plan's path comes from an item's metadata, so nothing outside `checkout` counts. */
export function specFiles(format: PlanFormat, checkout: string, plan: string): string[] {
  return candidates(format, join(checkout, plan)).filter((path) => {
    try {
      return realpathSync(path).startsWith(realpathSync(checkout) + sep);
    } catch {
      return false;
    }
  });
}

/** Empty for a file that is too large or can't be read: the brief still gives its path. */
export function readSpec(path: string): string {
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size <= MAX_BYTES ? decodeText(readFileSync(path)).text : '';
  } catch {
    return '';
  }
}
