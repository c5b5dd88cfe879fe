import { TASKORCH } from '../../../../project/installation.ts';
import { findItem } from '../../../../store/items/items.ts';
import { allArrows, outlineOf } from '../../../../store/items/outline.ts';
import { stateOf } from '../../../../work/standing/tree.ts';
import { print, printError, printJson } from '../../../terminal/terminal.ts';
import type { Run } from '../../frame/command.ts';
import { readProject } from '../../frame/reading.ts';
import { mermaidLines } from '../../pages/mermaid.ts';

/** Mermaid's defaults for `maxEdges` and `maxTextSize`. */
const DRAWABLE = { links: 500, characters: 50_000 };

export const run: Run = async ({ args: [ref], flags }) => {
  const { nodes, links } = await readProject(async ({ db }) => {
    const top = ref === undefined ? undefined : await findItem(db, ref);
    const items = (await outlineOf(db)).filter(({ id, role }) => flags.all || role !== 'terminal' || id === top?.id);
    const eligible = new Set(items.map(({ id }) => id));
    const inside = top ? new Set((await outlineOf(db, top)).map(({ id }) => id)) : eligible;
    const links = (await allArrows(db)).filter(
      ({ from, to }) => eligible.has(from) && eligible.has(to) && (inside.has(from) || inside.has(to)),
    );
    const linked = new Set(links.flatMap(({ from, to }) => [from, to]));
    const nodes = items
      .filter(({ id }) => inside.has(id) || linked.has(id))
      .map((item) => ({ id: item.id, parentId: item.parentId ?? undefined, title: item.title, state: stateOf(item) }));
    return { nodes, links };
  });
  if (flags.json) {
    printJson({ nodes, links: links.map((link) => ({ ...link, unblockAt: link.unblockAt ?? undefined })) });
    return 0;
  }
  const chart = mermaidLines(nodes, links).join('\n');
  print(chart);
  if (nodes.length === 0) printError(flags.all ? 'There are no items.' : 'Nothing is open. --all adds finished items.');
  if (links.length > DRAWABLE.links || chart.length > DRAWABLE.characters)
    printError(`This is more than Mermaid draws by default. ${TASKORCH} graph ID draws one part.`);
  return 0;
};
