import { readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';

const FEATURE_FOLDERS = ['specs', '.specify/specs', 'openspec/changes', '.kiro/specs'];
const PLAN_FOLDERS = ['docs/superpowers/plans', 'docs/plans'];
const FOLDERS_OF_ONE = ['', '.ralph', 'scripts/ralph', 'ralph', 'tasks', 'plans'];
const WELL_KNOWN = /^(?:prd\.json|@?fix_plan\.md|todo\.md|tasks\.md)$/i;

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/**
 * The files at the places where tools keep plans, as paths from `root` with forward slashes. None is opened, so one
 * may turn out to hold no task. Archived OpenSpec changes lie one folder deeper, and are not among them.
 * A folder that a person has `named` may also be one of those places itself, such as `specs`.
 */
export function plansIn(root: string, named = false): string[] {
  const within = (folders: string[], wanted: (name: string) => boolean): string[] =>
    folders.flatMap((folder) =>
      namesIn(join(root, folder))
        .filter(wanted)
        .map((name) => (folder ? `${folder}/${name}` : name)),
    );
  return [
    ...within(named ? [...FEATURE_FOLDERS, '', 'changes'] : FEATURE_FOLDERS, (name) => name !== 'archive').map(
      (folder) => `${folder}/tasks.md`,
    ),
    ...within(
      named && basename(root) === 'plans' ? [''] : PLAN_FOLDERS,
      (name) => name.endsWith('.md') && !name.endsWith('-design.md'),
    ),
    ...within(FOLDERS_OF_ONE, (name) => WELL_KNOWN.test(name)),
  ].filter((path) => isFile(join(root, path)));
}
