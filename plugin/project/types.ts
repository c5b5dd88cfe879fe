/** Where a project's parts are on disk. */
export interface Location {
  /** The project's folder in the checkout that this process works in. */
  root: string;
  /** How the root was found, in words, for `taskorch doctor`. */
  why: string;
  /** The folder whose `.taskorchestrator/` holds the config. Linked worktrees use the main checkout's. */
  home: string;
  /** In a linked worktree: the folder whose config would bind every branch, where that has none. */
  properHome?: string;
  /** With `properHome`: the repository has no main checkout. */
  bare?: true;
  /** The SQLite file, which may not exist yet, or a `postgres://` URL. */
  store: string;
  git?: { top: string; commonDir: string };
}
