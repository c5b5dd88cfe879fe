import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Changes, hideFromGit, writePages } from '../../../features/transfer/markdown/folder.ts';
import { PROGRESS_PAGE, pagesOf } from '../../../features/transfer/markdown/pages.ts';
import { conflict, Fault, messageOf } from '../../../rules/text/fault.ts';
import { oneLine } from '../../../rules/text/printable.ts';
import { plural } from '../../../rules/text/text.ts';
import type { Store } from '../../../store/sql/db.ts';
import { pageFacts, revisionOf } from '../../../store/transfer/page-facts.ts';
import type { Workspace } from '../../../work/call/workspace.ts';
import { print, printError, STOP_SIGNALS } from '../../terminal/terminal.ts';

const POLL_MS = 250;

/** Returns a function that brings the pages up to date, and does nothing while the project is as it last saw it. */
function refresher(workspace: Workspace, named: string | undefined): () => Promise<void> {
  const usual = join(workspace.location.home, '.taskorchestrator', 'pages');
  const folder = named ? resolve(named) : usual;
  let last: { store: Store; revision: string } | undefined;

  function write(pages: Map<string, string>): Changes {
    try {
      if (folder === usual) hideFromGit(folder);
      return writePages(folder, pages);
    } catch (error) {
      if (error instanceof Fault) throw error;
      throw conflict(`Can't write pages in ${folder} (${messageOf(error)}). Name a folder that you can write to.`);
    }
  }

  return async () => {
    // Asked for each time, since the store may appear or be replaced.
    const store = await workspace.store();
    const revision = await store.read(revisionOf);
    if (store === last?.store && revision === last.revision) return;
    const { written, unchanged, removed } = write(pagesOf(await store.read(pageFacts)));
    if (!last || written || removed) {
      const counts = `${plural(written, 'page')} written, ${unchanged} unchanged, ${removed} removed`;
      print(last ? `${counts}.` : `${counts}. Start at ${oneLine(join(folder, PROGRESS_PAGE))}`);
    }
    last = { store, revision };
  };
}

async function keepCurrent(refresh: () => Promise<void>): Promise<void> {
  const stopped = new AbortController();
  const stop = (): void => stopped.abort();
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  try {
    await refresh();
    print('Watching for changes. Ctrl-C stops.');
    let complaint = '';
    for (let took = 0; ; ) {
      // Resting as long as the last pass took leaves a large, busy project's agents half of this core.
      await sleep(Math.max(POLL_MS, took), undefined, { signal: stopped.signal }).catch(() => undefined);
      const isLast = stopped.signal.aborted;
      const began = Date.now();
      const problem = await refresh().then(() => '', messageOf);
      if (problem && problem !== complaint) printError(`${problem} Still watching.`);
      complaint = problem;
      took = Date.now() - began;
      if (isLast) return;
    }
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  }
}

/** Writes the pages and says what changed. With `watch` it goes on until a signal comes. */
export function exportMarkdown(workspace: Workspace, folder: string | undefined, watch: boolean): Promise<void> {
  const refresh = refresher(workspace, folder);
  return watch ? keepCurrent(refresh) : refresh();
}
