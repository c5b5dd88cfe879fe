import { fileLine, statusOf } from '../../../../rules/model/change.ts';
import { phaseOf } from '../../../../rules/model/item.ts';
import { workdirOf } from '../../../../rules/model/state.ts';
import { conflict } from '../../../../rules/text/fault.ts';
import { oneLine } from '../../../../rules/text/printable.ts';
import { label } from '../../../../rules/text/text.ts';
import { findItem } from '../../../../store/items/items.ts';
import { patchOf } from '../../../../work/changes/sight.ts';
import { changeOf } from '../../../../work/standing/item-change.ts';
import { print, printError, printJson } from '../../../terminal/terminal.ts';
import type { Run } from '../../frame/command.ts';
import { readProject } from '../../frame/reading.ts';
import { colouredDiff } from '../../pages/diff.ts';

export const run: Run = ({ args: [ref = ''], flags }) =>
  readProject(async (tx) => {
    const item = await findItem(tx.db, ref);
    const isUnstarted = phaseOf(item) === 'queue' && !workdirOf(item) && item.children === 0;
    if (isUnstarted) throw conflict(`${label(item)} has not been started, so it has no change.`);
    const { change, unbound } = await changeOf(tx, item);
    if (!change) throw conflict(`The change of ${label(item)} can't be shown. ${unbound}`);
    const { files, workdir, branch } = change;
    if (flags.json) {
      printJson({
        itemId: item.id,
        workdir,
        branch,
        files: files.map((file) => ({ path: file.path, status: statusOf(file) })),
      });
    } else if (files.length === 0) printError(`${label(item)} has changed no file in ${workdir}.`);
    else if (flags.files) print(files.map((file) => oneLine(fileLine(file))).join('\n'));
    else if (process.stdout.isTTY) print(colouredDiff((await patchOf(tx.call, change)).toString()));
    else process.stdout.write(await patchOf(tx.call, change, { binary: true }));
    return 0;
  });
