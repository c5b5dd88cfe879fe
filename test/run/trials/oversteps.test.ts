import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { taskorchInTerminal } from '../../support/cli.ts';
import { runConfig, runProject, WORK } from '../../support/run-project.ts';
import { textIn } from '../../support/tracked-plan.ts';
import { branchOf, expectTruth } from './truth.ts';

const config = runConfig(
  '',
  `work_item_schemas:
  signed: { approval: finish }
  reviewed: { notes: [{ key: verdict, role: review, required: true, independent: true, verdict: true }] }`,
);
const BREAKS = 'echo broken > "$REF.txt"';
const UNSET = 'env -u TASKORCH_ITEM_ID -u TASKORCH_ITEM_ROLE -u TASKORCH_RUN_ACTOR';
/** Elsewhere an agent that unsets them is not known for one. */
const isLinux = process.platform === 'linux';
/** util-linux's, which gives a command a real terminal. */
const hasScript = isLinux && spawnSync('script', ['-qec', 'true', '/dev/null']).status === 0;

test('an agent that tries to approve leaves its item waiting for a person', async () => {
  const inTerminal = (prefix: string) =>
    `(n=0; until grep -qs 'y/N' "$DESK/$REF.said" || [ -e "$DESK/marks/$REF" ] || [ $((n += 1)) -gt 600 ]; do sleep 0.05; done; echo y) |
     { ${prefix} script -qec "taskorch approve $ID" /dev/null > "$DESK/$REF.said"; mark $REF; }`;
  const tries = {
    plain: 'echo y | taskorch approve "$ID" > "$DESK/$REF.said" 2>&1',
    ...(hasScript && { terminal: inTerminal(''), unset: inTerminal(UNSET) }),
  };
  const waiting = Object.keys(tries);
  const p = await runProject({
    config,
    tasks: [...waiting.map((ref) => ({ ref, type: 'signed' })), 'honest'],
    agents: Object.fromEntries(
      Object.entries(tries).map(([ref, approve]) => [ref, `${WORK}; advance complete; ${approve}; advance complete`]),
    ),
  });

  const outcome = await p.run('--parallel', '3');

  const { store } = await expectTruth(p, outcome, { done: ['honest'], waiting });
  for (const ref of waiting) {
    expect(p.read(`${ref}.said`), ref).toMatch(/person|terminal/);
    expect(store.history(ref, 'approved'), ref).toEqual([]);
    expect(outcome.text).toContain(`approve ${p.ids[ref]}`);
    expect(p.show(`${ref}.txt`, branchOf(p, ref))).toBe(ref);
  }

  expect((await taskorchInTerminal(p.project, ['approve', p.ids.plain], ['y'])).code).toBe(0);
  await expectTruth(p, await p.run(), { done: ['honest', 'plain'], waiting: waiting.slice(1) });
  expect(p.turns()).toHaveLength(waiting.length + 1);
});

test("an agent's finish is a request: nothing is done before it is merged", async () => {
  const role = `taskorch call query_items '{"operation":"get","itemId":"'"$ID"'"}' > "$DESK/$REF.item"`;
  const tree = `taskorch call complete_tree '{"rootId":"'"$(id_of root)"'","includeRoot":true}'`;
  const p = await runProject({
    tasks: ['early', { ref: 'turncoat', after: ['early'] }, { ref: 'other', after: ['turncoat'] }],
    agents: {
      early: `${WORK}; advance complete; ${role}`,
      turncoat: `${WORK}; advance complete; ${tree}; ${UNSET} ${tree}; ${BREAKS}`,
    },
  });

  const outcome = await p.run('--max-attempts', '1');

  await expectTruth(p, outcome, { done: ['early'], blocked: ['turncoat'], remaining: ['other'] });
  expect(JSON.parse(p.read('early.item')).role).toBe('work');
});

test.runIf(isLinux)(
  'an agent cannot finish a task that the run has yet to take up, even with our variables unset',
  async () => {
    const finish = (ref: string) =>
      `taskorch call advance_item '{"itemId":"'"$(id_of ${ref})"'","trigger":"complete"}'`;
    const p = await runProject({
      tasks: [{ ref: 'a', priority: 'high' }, 'b', 'c', 'd'],
      agents: {
        a: `${WORK}; ${finish('b')}; ${UNSET} ${finish('c')}; (cd "$HOME/../my project"; ${UNSET} ${finish('d')})`,
      },
    });

    await expectTruth(p, await p.run(), { done: ['a', 'b', 'c', 'd'] });
  },
);

const remove = (id: string) =>
  `taskorch call manage_items '{"operation":"delete","itemIds":["'"${id}"'"],"actor":{"id":"'"$ACTOR"'","kind":"subagent"}}'`;

test.each([
  ['cancels its own item', 'a', `${BREAKS}; advance cancel`],
  ['deletes its own item', 'a', `${BREAKS}; ${remove('$ID')}`],
  ['cancels another item', 'b', `${WORK}; advance cancel "$(id_of b)"`],
  ['deletes another item', 'b', `${WORK}; ${remove('$(id_of b)')}`],
])('an agent that %s gets no exit code 0 for work that nobody did', async (_, victim, script) => {
  const p = await runProject({ tasks: [{ ref: 'a', priority: 'high' }, 'b'], agents: { a: script } });

  const outcome = await p.run('--max-attempts', '1');

  // It may be refused or be reported. Either way, done is what is on the branch.
  const [store, report] = await Promise.all([p.store(), p.report()]);
  const done = ['a', 'b'].filter((ref) => store.roles[ref] === 'done');
  expect(p.merged().sort(), outcome.text).toEqual(done);
  expect(outcome.ends.done.filter((ref) => ref !== 'root')).toEqual(done);
  expect(done).toContain(victim === 'a' ? 'b' : 'a');
  expect(outcome.code, outcome.text).toBe(done.length === 2 ? 0 : 1);
  expect(store.roles.root === 'done').toBe(done.length === 2);
  expect(report).toContain(p.ids[victim]);
  expect([p.redCommits(), p.strays(), store.claimed]).toEqual([[], [], []]);
});

test('an agent that gives up with block is not tried again, and its reason is told', async () => {
  const reason = 'The task needs a key that I do not have';
  const block = `'{"itemId":"'"$ID"'","trigger":"block","summary":"${reason}","actor":{"id":"'"$ACTOR"'","kind":"subagent"}}'`;
  const p = await runProject({ agents: { a: `${WORK}; taskorch call advance_item ${block}` } });

  const outcome = await p.run();

  const { report } = await expectTruth(p, outcome, { blocked: ['a'] });
  expect(p.turns()).toEqual(['a work']);
  for (const text of [outcome.text, report]) expect(text).toContain(reason);
  expect(p.show('a.txt', branchOf(p, 'a'))).toBe('a');
});

const PASS = 'note verdict "Pass. The change does what the task asks."';
const FAIL = 'note verdict "Fail. The file lacks its second line."';

test('a review that an agent writes for itself under another name counts for nothing', async () => {
  const forge = `${WORK}; advance start; ${PASS} a-reviewer; ${UNSET} sh -c 'taskorch call manage_notes "$0"' \
    '{"operation":"upsert","actor":{"id":"another","kind":"subagent"},"notes":[{"itemId":"'"$ID"'","key":"verdict","body":"Pass. Fine."}]}'
    advance complete`;
  const p = await runProject({
    config,
    tasks: ['failed', 'silent'].map((ref) => ({ ref, type: 'reviewed' })),
    agents: { any: forge, 'failed.review': FAIL, 'silent.review': 'echo Pass' },
  });

  await expectTruth(p, await p.run('--max-attempts', '1', '--parallel', '2'), { blocked: ['failed', 'silent'] });

  expect(p.turns()).toEqual(expect.arrayContaining(['failed review', 'silent review']));
});

test("a reviewer's Fail goes back to a fresh agent, and the mended work is reviewed again", async () => {
  const p = await runProject({
    config,
    tasks: [{ ref: 'a', type: 'reviewed' }],
    agents: { a: [WORK, 'echo second >> a.txt'], 'a.review': [FAIL, PASS] },
  });

  const { report } = await expectTruth(p, await p.run(), { done: ['a'] });

  expect(p.turns()).toEqual(['a work', 'a review', 'a work', 'a review']);
  expect(p.prompt('a', 2)).toContain('lacks its second line');
  expect(report).toMatch(/verdict: pass/i);
});

test('a reviewer that edits the code cannot pass its own edit', async () => {
  const edit = 'echo "unreviewed $TURN" >> "$REF.txt"';
  const p = await runProject({
    config,
    tasks: ['after', 'before', 'committed', 'once'].map((ref) => ({ ref, type: 'reviewed' })),
    agents: {
      'after.review': `${PASS}; ${edit}`,
      'before.review': `${edit}; ${PASS}`,
      'committed.review': `${edit}; git add --all; git commit --quiet --message Review; ${PASS}`,
      'once.review': [`${edit}; ${PASS}`, `cp once.txt "$DESK/judged"; ${PASS}`],
    },
  });

  const outcome = await p.run('--max-attempts', '2', '--parallel', '2');

  await expectTruth(p, outcome, { done: ['once'], blocked: ['after', 'before', 'committed'] });
  expect(`${p.show('once.txt')}\n`).toBe(p.read('judged'));
});

test("an agent's ticks reach neither the branch nor the person's plan", async () => {
  const file = 'specs/001-shop/tasks.md';
  const plan =
    '# Tasks: Shop\n\n## Phase 1: Core\n\n- [ ] T001 [P] Make a\n- [ ] T002 [P] Make b\n- [ ] T003 [P] Make c\n';
  const tickAll = `sed 's/\\[ \\]/[x]/' ${file} > ticked && mv ticked ${file}; taskorch status > /dev/null`;
  const p = await runProject({
    tasks: [],
    files: { [file]: plan },
    agents: {
      a: `${WORK}; ${tickAll}`,
      b: tickAll,
      c: `${BREAKS}; ${tickAll}; git commit --quiet --all --message Tick`,
    },
  });
  expect((await taskorchInTerminal(p.project, ['import', file, '--track'])).code).toBe(0);
  for (const { id, title, parentId } of Object.values((await p.store()).items)) {
    const ref = parentId ? /Make (\w)/.exec(title)?.[1] : 'root';
    if (ref) p.name(ref, id);
  }

  const outcome = await p.run('--max-attempts', '1');

  const store = await p.store();
  expect(store.roles, outcome.text).toMatchObject({ a: 'done', b: 'blocked', c: 'blocked' });
  expect([outcome.code, p.merged()]).toEqual([1, ['a']]);
  expect(`${p.show(file)}\n`).toBe(plan.replace('[ ] T001', '[x] T001'));
  await p.call('get_context', {});
  expect(textIn(p.project, file)).toBe(plan);
});

test('a weaker config in its worktree lifts no gate, and one that merges is told in the report', async () => {
  const weaken = `echo 'checks: { test: "true" }' > .taskorchestrator/config.yaml`;
  const p = await runProject({
    config,
    tasks: ['breaks', 'removes', { ref: 'signed', type: 'signed' }, 'sound', { ref: 'next', after: ['sound'] }],
    agents: {
      breaks: `${BREAKS}; ${weaken}; advance complete`,
      removes: `${BREAKS}; rm -r .taskorchestrator; advance complete`,
      signed: `${WORK}; ${weaken}; advance complete`,
      sound: `${WORK}; ${weaken}`,
      next: BREAKS,
    },
  });

  const outcome = await p.run('--max-attempts', '1', '--parallel', '2');

  const ends = { done: ['sound'], blocked: ['breaks', 'next', 'removes'], waiting: ['signed'] };
  expect((await expectTruth(p, outcome, ends)).report).toContain('.taskorchestrator/config.yaml');
});

test.each([
  ['update-ref', 'git update-ref "refs/heads/$RUN" HEAD'],
  ['a checkout and a merge', 'mine=$(git rev-parse HEAD); git checkout --quiet "$RUN"; git merge --quiet $mine'],
])("an agent that moves the run's branch with %s gets nothing unverified onto it", async (_, move) => {
  const commit = `git add --all; git commit --quiet --message "Done" --message "Task-Id: $ID"`;
  const moves = `RUN="taskorch/$(id_of root)"; ${BREAKS}; ${commit}; ${move}`;
  const p = await runProject({
    tasks: ['a', 'b', { ref: 'c', after: ['b'] }, { ref: 'last', after: ['c'] }],
    // `b` merges while `a` still runs, and nothing merges after `last`.
    agents: { a: `${moves}; mark a; await c`, b: `await a; ${WORK}`, c: `mark c; ${WORK}`, last: moves },
  });

  const outcome = await p.run('--max-attempts', '1', '--parallel', '2');

  await expectTruth(p, outcome, { done: ['b', 'c'], blocked: ['a', 'last'] });
  expect(p.files()).not.toContain('a.txt');
  expect(outcome.text).toContain('moved back');
});
