import { expect } from 'vitest';
import { serve } from './server.ts';

/** The check passes only in a checkout that has the file `built`. */
export const GATED = `
work_item_schemas:
  planned:
    notes:
      - { key: plan, role: queue, required: true }
      - { key: outcome, role: work, required: true }
  reviewed: { notes: [{ key: verdict, role: review, required: true }] }
  tested: { checks: [test] }
  signed: { approval: finish }
  funded: { approval: start }
  box: { lifecycle: manual }
traits:
  needs-test: { checks: [test] }
checks: { test: test -f built }
flows:
  release_flow: { tags: [release], checks: [test] }
`;

export const yes = ({ requestedSchema }) => {
  const answer = (field) => (field.type === 'boolean' ? true : (field.enum?.[0] ?? ''));
  const fields = Object.entries(requestedSchema.properties).map(([name, field]) => [name, answer(field)]);
  return { action: 'accept', content: Object.fromEntries(fields) };
};

export async function gatedProject(options = {}) {
  const s = await serve(GATED, options);
  const refusal = (reply) => JSON.stringify(reply.failures ?? 'it was allowed');
  return {
    ...s,
    refusal,
    /** The update is refused for this reason, and the item is as it was. */
    async refuses(id, fields, reason) {
      const before = await s.get(id);
      expect(refusal(await s.update(id, fields)), JSON.stringify(fields)).toMatch(reason);
      expect(await s.get(id)).toEqual(before);
    },
    allows: async (id, fields) => expect((await s.update(id, fields)).failures).toBeUndefined(),
    async moves(id, ...triggers) {
      for (const trigger of triggers) expect(await s.advance(id, trigger)).toMatchObject({ applied: true });
    },
    items: (operation, id) => s.call('manage_items', { operation, itemIds: [id], recursive: true }),
    role: async (id) => (await s.get(id)).role,
  };
}
