/** The demo's shop some way into its work, for the picture of the dashboard. */
import { FIXED_CODE, TEST, TEST_COMMAND } from './sample.ts';
import type { Stage } from './stage.ts';

export const CONFIG = `work_item_schemas:
  feature:
    approval: finish
    checks: [test]
    notes:
      - { key: requirements, role: queue, required: true }
  migration: { approval: start }
checks:
  test: ${TEST_COMMAND}
`;

export async function workAfternoon({ call, write }: Pick<Stage, 'call' | 'write'>): Promise<void> {
  const actor = { id: 'checkout-agent', kind: 'subagent' };
  const advance = (itemId: string | undefined, trigger: string, summary?: string) =>
    call('advance_item', { itemId, trigger, summary, actor });
  const note = (itemId: string, key: string, role: string, body: string) =>
    call('manage_notes', { operation: 'upsert', notes: [{ itemId, key, role, body }], actor });
  /** A started feature, whose tasks go in order. Returns its id, then theirs. */
  const feature = async (title: string, requirements: string, tasks: string[]): Promise<[string, ...string[]]> => {
    const { root, children } = await call<{ root: { id: string }; children: { id: string }[] }>('create_work_tree', {
      root: { title, type: 'feature' },
      children: tasks.map((task) => ({ ref: task, title: task })),
      deps: tasks.slice(1).map((to, at) => ({ from: tasks[at], to })),
    });
    await note(root.id, 'requirements', 'queue', requirements);
    await advance(root.id, 'start');
    return [root.id, ...children.map(({ id }) => id)];
  };

  const requirements =
    '- A code takes a percentage off: **25% off 80 is 60**.\n- The checkout shows the old price and the new one.';
  const [discounts, ...tasks] = await feature('Discount codes', requirements, [
    'Work out the price',
    'Show it at checkout',
  ]);
  write('test.mjs', TEST);
  write('price.mjs', FIXED_CODE);
  for (const task of tasks) await advance(task, 'complete');
  await note(
    discounts,
    'what-changed',
    'work',
    '`discounted()` took the percentage off as an amount. It now scales the price.',
  );
  await advance(discounts, 'complete');

  const [, issue, redeem] = await feature('Gift cards', 'A card pays for part of an order and keeps the rest.', [
    'Issue a card',
    'Redeem a card',
    'Show the balance',
  ]);
  await advance(issue, 'complete');
  await advance(redeem, 'start');
  await call('claim_item', { claims: [{ itemId: redeem }], actor: { id: 'payments-agent', kind: 'subagent' } });
  const [, send] = await feature('Receipts by email', 'Each paid order sends one receipt.', [
    'Send the receipt',
    'Retry a failed send',
  ]);
  await advance(send, 'block', 'The mail account is not set up');

  const description = 'Converts every stored price to whole cents. The shop is read-only for about a minute.';
  const { items } = await call<{ items: [{ id: string }] }>('manage_items', {
    operation: 'create',
    items: [{ title: 'Store prices in cents', type: 'migration', description }],
  });
  await advance(items[0].id, 'start');
}
