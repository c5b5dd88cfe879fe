import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

const CONFIG = `work_item_schemas:
  task:
    notes:
      - { key: outcome, role: work, required: true }
      - { key: verdict, role: review, required: true }
  signed: { approval: finish }
`;
const by = (agent) => ({ origin: { session: 's1', agent, agentType: `plugin:${agent}` } });

test('trends begin at five items, and name what to change once a rule keeps coming', async () => {
  const s = await serve(CONFIG);
  const trends = (itemId = undefined) => s.call('review_work', { operation: 'trends', itemId });
  const finish = async ({
    reviewer = 'reviewer',
    parentId = undefined,
    outcome = 'Cached the lookup in src/find.ts.',
  } = {}) => {
    const id = await s.create({ type: 'task', parentId });
    await s.advance(id, 'start', by('builder'));
    await s.advance(id, 'start');
    await s.note(id, 'outcome', outcome, by('builder'));
    await s.advance(id, 'start');
    await s.note(id, 'verdict', 'Eviction holds under 40 writers.', by(reviewer));
    expect(await s.advance(id, 'start')).toMatchObject({ applied: true });
  };
  expect(await trends()).toMatchObject({ finished: 0, findings: [] });
  const feature = await s.create();
  await finish({ parentId: feature });
  await finish({ parentId: await s.create({ type: 'signed' }) });
  await finish();
  expect(await trends()).toMatchObject({ finished: 4, message: expect.stringContaining('5') });
  await finish();
  expect(await trends()).toMatchObject({
    finished: 5,
    findings: [],
    recurring: [],
    averages: { stepsPercent: 100, refusals: 0.8 },
    byAgent: [{ agent: 'builder', items: 4, refusals: 1 }, { agent: 'orchestrator' }],
    bySchema: [{ schema: 'task', items: 4 }, { schema: 'none' }],
    refusalsByGate: { notes: 4 },
    timeInRole: { queue: { stays: 6 }, work: { stays: 5 }, review: { stays: 4 } },
    cascades: { total: 4, automatic: 3, percent: 75 },
  });
  expect(await trends(feature)).toMatchObject({ finished: 2 });

  for (const _ of [1, 2]) await finish({ reviewer: 'builder' });
  expect(await trends()).toMatchObject({ findings: [], recurring: [{ rule: 'self-review', items: 2 }] });
  await finish({ reviewer: 'builder' });
  const code = Array.from({ length: 300 }, (_, n) => `const value${n} = find(${n});`).join('\n');
  await finish({ outcome: `Cached the lookup.\n\n\`\`\`ts\n${code}\n\`\`\`` });
  const fixes = Object.fromEntries((await trends()).findings.map(({ rule, fix }) => [rule, fix]));
  expect(fixes).toMatchObject({
    'self-review': expect.stringContaining('schema task'),
    'full-code': expect.stringContaining('agent builder'),
  });
});
