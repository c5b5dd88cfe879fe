import { expect } from 'vitest';
import { taskorchInTerminal } from '../support/cli.ts';

/** Takes what get_next_item offers until the root is done. Returns the titles finished and approved, in order. */
export async function workThrough(s, tree) {
  const log = [];
  for (;;) {
    const [next] = (await s.call('get_next_item', { ancestorId: tree.root.id })).recommendations;
    if (next) {
      for (const trigger of ['start', 'complete'])
        expect(await s.advance(next.itemId, trigger)).toMatchObject({ applied: true });
      log.push(next.title);
      continue;
    }
    if ((await s.get(tree.root.id)).role === 'terminal') return log;
    const { items } = await s.call('query_items', { operation: 'search', ancestorId: tree.root.id, role: 'work' });
    expect(items).toHaveLength(1);
    expect(await s.advance(items[0].id, 'complete')).toMatchObject({ applied: false, awaitingApproval: 'finish' });
    await taskorchInTerminal(s.project, ['approve', items[0].id], ['y']);
    expect((await s.get(items[0].id)).role).toBe('terminal');
    log.push(`approved ${items[0].title}`);
  }
}
