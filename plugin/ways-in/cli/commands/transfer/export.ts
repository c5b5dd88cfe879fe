import { exportLines } from '../../../../features/transfer/export/export.ts';
import { exportToFile } from '../../../../features/transfer/export/export-file.ts';
import { invalid } from '../../../../rules/text/fault.ts';
import { oneLine } from '../../../../rules/text/printable.ts';
import { clip, plural } from '../../../../rules/text/text.ts';
import { print } from '../../../terminal/terminal.ts';
import type { Run } from '../../frame/command.ts';
import { withWorkspace } from '../../frame/reading.ts';

export const run: Run = async ({ args: [path], flags }) => {
  const format = String(flags.format ?? 'jsonl').toLowerCase();
  const markdown = format === 'markdown' || format === 'md';
  if (!markdown && format !== 'jsonl') throw invalid(`--format is "${clip(format, 40)}". Give jsonl or markdown.`);
  if (flags.watch && !markdown) throw invalid('--watch keeps Markdown pages current. Add --format markdown.');
  return withWorkspace(async (workspace) => {
    if (markdown) {
      const { exportMarkdown } = await import('../../pages/markdown-export.ts');
      await exportMarkdown(workspace, path, Boolean(flags.watch));
      return 0;
    }
    const store = await workspace.store();
    if (path === undefined || path === '-') await store.read((db) => exportLines(db, print));
    else print(`Exported ${plural(await exportToFile(store, path), 'item')} to ${oneLine(path)}`);
    return 0;
  });
};
