import { invalid } from '../../core/fault.ts';
import { clip, plural } from '../../core/text.ts';
import { exportLines } from '../../transfer/export.ts';
import { exportToFile } from '../../transfer/export-file.ts';
import { Workspace } from '../../work/workspace.ts';
import type { Run } from '../command.ts';
import { oneLine, print } from '../terminal.ts';

export const run: Run = async ({ args: [path], flags }) => {
  const format = String(flags.format ?? 'jsonl').toLowerCase();
  const markdown = format === 'markdown' || format === 'md';
  if (!markdown && format !== 'jsonl') throw invalid(`--format is "${clip(format, 40)}". Give jsonl or markdown.`);
  if (flags.watch && !markdown) throw invalid('--watch keeps Markdown pages current. Add --format markdown.');
  const workspace = new Workspace();
  try {
    if (markdown) {
      const { exportMarkdown } = await import('../../transfer/markdown.ts');
      await exportMarkdown(workspace, path, { watch: Boolean(flags.watch) });
      return 0;
    }
    const store = await workspace.store();
    if (path === undefined || path === '-') await store.read((db) => exportLines(db, print));
    else print(`Exported ${plural(await exportToFile(store, path), 'item')} to ${oneLine(path)}`);
    return 0;
  } finally {
    await workspace.close();
  }
};
