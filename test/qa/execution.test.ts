import { expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { yes } from '../support/gated-project.ts';
import { serve } from '../support/server.ts';

const CONFIG = `work_item_schemas:
  reviewed:
    notes:
      - { key: outcome, role: work, required: true }
      - { key: verdict, role: review, required: true }
  tested: { checks: [test] }
  formatted: { checks: [test, format] }
  loose: { checks: [format] }
checks: { test: "true", format: "echo x > formatted.txt" }
qa: { agents: { reviewer: { min: 20, max: 400 } } }
`;
const by = (agent) => ({ origin: { session: 's1', agent, agentType: 'implementer' } });

async function start(options = {}) {
  const s = await serve(CONFIG, options);
  const review = (itemId) => s.call('review_work', { operation: 'execution', itemId });
  return {
    ...s,
    review,
    // These tests commit nothing, so all their done work is unmerged.
    rules: async (id) =>
      (await review(id)).findings.flatMap(({ rule, severity }) => (rule === 'unmerged' ? [] : `${severity} ${rule}`)),
    async moves(id, ...triggers) {
      for (const trigger of triggers) expect(await s.advance(id, trigger)).toMatchObject({ applied: true });
    },
  };
}

test('phases, reviewers, refusals and overrides', async () => {
  const s = await start({ elicit: yes });
  const work = async (reviewer, triggers) => {
    const id = await s.create({ type: 'reviewed' });
    await s.advance(id, 'start', by('a'));
    await s.note(id, 'outcome', 'Cached the lookup.', by('a'));
    await s.note(id, 'verdict', 'The cache is sound.', by(reviewer));
    await s.moves(id, ...triggers);
    return id;
  };
  expect(await s.review(await work('b', ['start', 'start']))).toMatchObject({
    findings: [],
    steps: { followed: 3, expected: 3 },
    outputs: { present: 2, expected: 2 },
  });
  expect(await s.rules(await work('a', ['start', 'start']))).toEqual(['WARN self-review']);
  expect(await s.review(await work('b', ['complete']))).toMatchObject({
    findings: [{ rule: 'skipped-phase' }],
    steps: { followed: 2, expected: 3 },
  });

  const stuck = await s.create({ type: 'reviewed' });
  await s.moves(stuck, 'start');
  for (const _ of [1, 2]) await s.advance(stuck, 'start');
  expect(await s.review(stuck)).toMatchObject({ findings: [], outputs: { present: 0, expected: 2 } });
  await s.advance(stuck, 'start');
  await s.update(stuck, { type: 'plain' });
  expect(await s.rules(stuck)).toEqual(['ALERT override', 'INFO repeated-refusals']);
});

test('work that went on without its blocker', async () => {
  const s = await start();
  const unlink = (fromItemId, toItemId) => s.call('manage_dependencies', { operation: 'delete', fromItemId, toItemId });
  const after = async (act) => {
    const [blocker, id] = [await s.create(), await s.create()];
    await s.link(blocker, id);
    await act(blocker, id);
    expect(await s.rules(id)).toEqual([]);
    await s.moves(id, 'start', 'complete');
    return s.rules(id);
  };
  expect(await after((blocker) => s.moves(blocker, 'complete'))).toEqual([]);
  expect(await after((blocker) => s.moves(blocker, 'cancel'))).toEqual(['WARN cancelled-blocker']);
  expect(await after((blocker) => s.moves(blocker, 'cancel', 'reopen', 'complete'))).toEqual([]);
  expect(await after(unlink)).toEqual(['WARN dependency-removed']);
  expect(await after((blocker, id) => s.moves(blocker, 'complete').then(() => unlink(blocker, id)))).toEqual([]);
  const remove = (blocker) => s.call('manage_items', { operation: 'delete', itemIds: [blocker] });
  expect(await after(remove)).toEqual(['WARN dependency-removed']);
});

test('files and gates are judged as they were at the finish', async () => {
  const s = await start();
  let written = 0;
  const work = async (type, act = () => s.project.write('code.txt', `${type} ${written++}`)) => {
    const id = await s.create({ type });
    await s.moves(id, 'start');
    await act();
    await s.moves(id, 'complete');
    return id;
  };
  const idle = await work('tested', () => {});
  const sound = await work('tested');
  expect(await s.rules(await work('formatted')), 'test ran again on the formatted files').toEqual([]);
  const unrelated = await s.create({ type: 'tested' });
  const eased = await work('loose', () => s.project.setConfig(CONFIG.replace('[format]', '[]')));
  expect(await s.rules(eased)).toEqual(['ALERT gate-dropped']);
  await s.moves(unrelated, 'start');
  s.project.write('other.txt', '');
  await s.moves(unrelated, 'complete');
  for (const id of [sound, unrelated, await work('loose')]) expect(await s.rules(id)).toEqual([]);
  expect(await s.rules(idle)).toEqual(['WARN no-files-changed']);
});

test('the request and the checkpoints', async () => {
  const s = await start();
  const id = await s.create({ title: 'Invoice export' });
  const write = (key, body) =>
    s.call('manage_notes', { operation: 'upsert', notes: [{ itemId: id, key, body, role: 'queue' }] });
  await write(
    'request',
    '# Invoice export\n## Requirements\n- Download invoices as CSV\n- Email a weekly digest\n## Audit trail\n',
  );
  await write('checkpoints', '- [ ] CSV opens\n- [ ] Digest arrives\n\n```\n- [ ] an example\n```');
  await s.create({ title: 'CSV download of invoices', parentId: id });
  expect((await s.review(id)).findings.map(({ found }) => found)).toEqual([
    'Nothing covers "Audit trail"',
    'Nothing covers "Email a weekly digest"',
  ]);
  await s.moves(await s.create({ title: 'Weekly digest emails, with an audit trail', parentId: id }), 'start');
  await write('checkpoints', '- [x] CSV opens');
  expect(await s.review(id)).toMatchObject({
    findings: [],
    checkpoints: { passed: 1, expected: 2, open: ['Digest arrives'] },
  });
  await write('request', '- Die Rechnungen werden mit der Post verschickt\n- Das Protokoll ist nicht öffentlich');
  await s.update(id, { description: 'The invoices are sent by post, and the log should not be public.' });
  expect(await s.rules(id)).toEqual([]);
  await write('request', Array.from({ length: 8000 }, (_, n) => `# ${n} zebra\n- [ ] ${n} yaks`).join('\n'));
  expect(JSON.stringify(await s.review(id)).length).toBeLessThan(40_000);
});

test('a hand-back is recorded against its range, and noted when far over', async () => {
  const s = await start();
  const handBack = async (agent, type, words, tags = undefined) => {
    const id = await s.create({ tags });
    await s.advance(id, 'start', by(agent));
    await s.advance(id, 'complete', by(agent));
    const payload = {
      hook_event_name: 'SubagentStop',
      session_id: 's1',
      cwd: s.project.dir,
      agent_id: agent,
      agent_type: `task-orchestrator:${type}`,
      last_assistant_message: 'the '.repeat(words),
    };
    const { stdout, stderr } = await taskorch(s.project, ['hook', 'subagent'], { stdin: JSON.stringify(payload) });
    expect(stderr).toBe('');
    return [stdout && JSON.parse(stdout).systemMessage, ...(await s.rules(id))];
  };
  expect(
    await Promise.all([
      handBack('a', 'reviewer', 250),
      handBack('b', 'implementer', 250),
      handBack('c', 'implementer', 900),
      handBack('d', 'implementer', 20, 'backend'),
    ]),
  ).toEqual([
    [''],
    ['', 'INFO token-range'],
    [expect.stringMatching(/"implementer" handed back about \d+ tokens/), 'WARN token-range'],
    ['', 'WARN no-files-changed'],
  ]);
});
