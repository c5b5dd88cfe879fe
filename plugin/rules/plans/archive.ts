/** OpenSpec moves a finished change from `changes/NAME/` to `changes/archive/DATE-NAME/`. */
const CHANGE = /^((?:.*\/)?changes)\/(?:archive\/\d{4}-\d\d-\d\d-)?([^/]+)\/tasks\.md$/;

export interface Change {
  /** Where its plan is until it is archived. */
  open: string;
  archive: string;
  isArchivedAs(folder: string): boolean;
}

export function changeAt(path: string): Change | undefined {
  const [, changes, name] = CHANGE.exec(path) ?? [];
  if (!changes) return undefined;
  return {
    open: `${changes}/${name}/tasks.md`,
    archive: `${changes}/archive`,
    isArchivedAs: (folder) => /^\d{4}-\d\d-\d\d-(.+)/.exec(folder)?.[1] === name,
  };
}

/** The paths that a plan may have: another branch may not have archived it yet. */
export const pathsOf = (path: string): string[] => [...new Set([path, changeAt(path)?.open ?? path])];
