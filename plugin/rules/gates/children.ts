import { unlessEmpty } from '../model/lists.ts';
import { plural } from '../text/text.ts';
import type { Gate } from './gate.ts';

type Child = { itemId: string; title: string };

/** It also stops a cancellation. `openChildren` names only the first few. */
export const children: Gate<'children', { openChildren: Child[] }, Child[]> = {
  id: 'children',
  judge: ({ openChildren }, { to }) => to === 'terminal' && unlessEmpty(openChildren),
  fields: (openChildren) => ({ openChildren }),
  forAgent: (_, { item }) => [
    `It has ${plural(item.openChildren, 'open child item')}: finish or cancel those first, or use complete_tree.`,
  ],
  forPerson: (_, item) => [{ kind: 'later', text: plural(item.openChildren, 'open child item') }],
  checklist: ({ item }) => [
    item.children > 0 && {
      before: 'terminal',
      kind: 'other',
      name: 'Children finished',
      state: item.openChildren ? 'open' : 'met',
      detail: item.openChildren ? `${plural(item.openChildren, 'item')} still open.` : undefined,
    },
  ],
};
