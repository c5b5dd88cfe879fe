import fc from 'fast-check';

const maybe = (value) => fc.option(value, { nil: undefined, freq: 2 });
const noteRule = (role) => maybe(fc.constant({ key: `${role}-note`, role, required: true }));

const schema = fc.record({
  notes: fc.tuple(noteRule('queue'), noteRule('work'), noteRule('review')).map((rules) => rules.filter(Boolean)),
  checks: fc.subarray(['green', 'red'], { maxLength: 1 }),
  approval: maybe(fc.constantFrom('start', 'finish', 'both')),
  summary: maybe(fc.constant({ minLength: 10 })),
  default_traits: fc.subarray(['staged']),
});

const index = fc.nat(1000);
const TYPES = ['a', 'b', 'funded', 'staged'];
const STEPS = ['push', 'push', 'push', 'push', 'start', 'reject', 'reject', 'link', 'hold'];

/** A config, a forest of items, and what has happened to them. Items are named by their place in the list. */
export const stores = fc.record({
  config: fc.record({
    work_item_schemas: fc.record({
      a: schema,
      b: schema,
      funded: fc.constant({ approval: 'start' }),
      staged: fc.constant({ default_traits: ['staged'], checks: ['red'] }),
    }),
    traits: fc.constant({ staged: { resources: ['staging'] } }),
    checks: fc.constant({ green: 'exit 0', red: 'exit 1' }),
    budget: fc.record({ starts: fc.constantFrom(2, 50, 50) }),
  }),
  items: fc.array(
    fc.record({ type: fc.constantFrom(...TYPES), parent: fc.oneof(fc.constant(null), fc.constant(null), index) }),
    {
      minLength: 8,
      maxLength: 8,
    },
  ),
  steps: fc.array(fc.tuple(fc.constantFrom(...STEPS), index, index), { minLength: 14, maxLength: 14 }),
});

/** Makes the items and plays the steps. Any step may be refused. */
export async function fill(s, decide, { items, steps }) {
  const ids = [];
  for (const { type, parent } of items)
    ids.push(await s.create({ type, parentId: parent === null ? undefined : ids[parent % (ids.length + 1)] }));
  const actions = {
    start: (id) => s.advance(id, 'start'),
    hold: (id) => s.advance(id, 'hold'),
    link: (id, other) =>
      s.raw('manage_dependencies', { operation: 'create', dependencies: [{ fromItemId: other, toItemId: id }] }),
    /** Does what the next move asks for, and makes it. */
    async push(id, _, verdict = 'approve') {
      const { missingNotes = [], summaryProblem } = await s.advance(id, 'start');
      for (const { key } of missingNotes) await s.note(id, key, 'Written out in full');
      if (summaryProblem) await s.update(id, { summary: 'Long enough by now' });
      if (missingNotes.length || summaryProblem) await s.advance(id, 'start');
      if ((await s.call('get_context')).awaitingApproval.some(({ itemId }) => itemId === id)) await decide(verdict, id);
    },
    async reject(id) {
      for (let pushes = 0; pushes < 3; pushes++) await actions.push(id, undefined, 'reject');
    },
  };
  for (const [step, one, other] of steps) await actions[step](ids[one % ids.length], ids[other % ids.length]);
  return ids;
}
