import { isAbsolute, relative } from 'node:path';
import { TASKORCH } from '../../../../project/installation.ts';
import { invalid } from '../../../../rules/text/fault.ts';
import { didYouMean } from '../../../../rules/text/nearest.ts';
import { oneLine } from '../../../../rules/text/printable.ts';
import { type Validation, validateSchemas, viewSchemas } from '../../../../tools/views/config.ts';
import { Call } from '../../../../work/call/call.ts';
import { Workspace } from '../../../../work/call/workspace.ts';
import { paint, print, printError, printJson } from '../../../terminal/terminal.ts';
import type { Run } from '../../frame/command.ts';
import { entriesLines, paragraph, problemLines, tableLines } from '../../pages/schema-pages.ts';

const OPERATIONS = ['view', 'validate'];

function nearby(file: string): string {
  const path = relative(process.cwd(), file);
  return !isAbsolute(path) && path.length < file.length ? path : file;
}

function report({ file, exists, valid, message, problems }: Validation, json: boolean): number {
  if (json) {
    printJson({ valid, problems });
    if (!exists) printError(message);
  } else {
    const verdict = paragraph(message).map((line) => (exists ? paint(valid ? 'green' : 'red', line) : line));
    print([...verdict, ...problemLines(nearby(file), problems)].join('\n'));
  }
  return valid ? 0 : 1;
}

export const run: Run = async ({ args, flags }) => {
  const [first = 'view'] = args;
  const [operation, name, extra] = OPERATIONS.includes(first) ? [first, args[1]] : ['view', ...args];
  if (extra !== undefined)
    throw invalid(`Unknown operation "${first}".${didYouMean(first, OPERATIONS)} Use view or validate.`);
  if (operation === 'validate' && name !== undefined)
    throw invalid(`validate checks the whole file, so it takes no name. Run ${TASKORCH} schemas validate.`);
  const workspace = new Workspace();
  const call = await Call.begin(workspace).finally(() => workspace.close());
  if (call.loaded.notice) printError(oneLine(call.loaded.notice));
  if (operation === 'validate') return report(validateSchemas(call), Boolean(flags.json));
  const view = viewSchemas(call, name);
  if (flags.json) {
    printJson(view);
    return call.loaded.error ? 1 : 0;
  }
  if ('valid' in view) return report(view, false);
  const file = nearby(view.file);
  const lines = 'schemas' in view ? tableLines(view) : entriesLines(view);
  print([paint('dim', oneLine(file)), ...lines, ...problemLines(file, view.problems)].join('\n'));
  return 0;
};
