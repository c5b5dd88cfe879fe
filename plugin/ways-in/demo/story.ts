import type { CascadeEvent } from '../../rules/moves/cascade.ts';
import { confirmThat, heading, say, show } from './narration.ts';
import { runOvernight } from './night.ts';
import { BUGGY_CODE, CONFIG_FILE, configWith, FIXED_CODE, TEST, TEST_COMMAND } from './sample.ts';
import type { Stage } from './stage.ts';

interface Item {
  id: string;
  title: string;
}

interface Move {
  applied: boolean;
  newRole?: string;
  error?: string;
  missingNotes?: unknown[];
  blockers?: unknown[];
  failedChecks?: { status: string }[];
  cascadeEvents?: CascadeEvent[];
}

async function advance(stage: Stage, item: Item, trigger: string): Promise<Move> {
  say('agent', `advance_item: ${trigger} "${item.title}"`);
  const { results } = await stage.call<{ results: [Move] }>('advance_item', { itemId: item.id, trigger });
  const [move] = results;
  if (move.applied) say('server', move.newRole === 'terminal' ? 'It is done.' : `It is in ${move.newRole}.`);
  else say('refused', move.error ?? '');
  return move;
}

async function pass(stage: Stage, item: Item, trigger: string): Promise<Move> {
  const move = await advance(stage, item, trigger);
  confirmThat(`"${item.title}" could ${trigger}`, move.applied, move);
  return move;
}

async function writeRequirements(stage: Stage, feature: Item, body: string): Promise<void> {
  say('agent', `manage_notes: requirements = "${body}"`);
  const notes = [{ itemId: feature.id, key: 'requirements', role: 'queue', body }];
  await stage.call('manage_notes', { operation: 'upsert', notes });
}

/** Completes a feature's last open task, and runs the hook on the reply. Returns whether the hook objected. */
async function completeLastTask(stage: Stage, task: Item): Promise<boolean> {
  const move = await pass(stage, task, 'complete');
  const [event] = move.cascadeEvents ?? [];
  confirmThat('the cascade would wait on the test', event?.waitingOn?.checks?.includes('test'), move);
  say('server', `Cascade ${event?.event}: "${event?.targetName}" waits on the check "test".`);
  const answer = stage.hook('advance_item', { results: [move] });
  say('hook', answer.reason ?? answer.hookSpecificOutput?.additionalContext ?? '');
  return answer.decision === 'block';
}

async function plan(stage: Stage): Promise<[feature: Item, first: Item, second: Item]> {
  heading('1. A feature is planned');
  stage.write(CONFIG_FILE, configWith(TEST_COMMAND));
  stage.write('test.mjs', TEST);
  await stage.trust();
  say('person', `Writes a config: a feature needs a "requirements" note to start, and "${TEST_COMMAND}" to finish.`);
  say('person', 'Trusts that command.');
  const [feature, first, second] = ['Discount codes', 'Work out the price', 'Show it at checkout'];
  say('agent', `create_work_tree: "${feature}", with the tasks "${first}" and then "${second}"`);
  const { root, children } = await stage.call<{ root: Item; children: [Item, Item] }>('create_work_tree', {
    root: { title: feature, type: 'feature' },
    children: [
      { ref: 'price', title: first },
      { ref: 'checkout', title: second },
    ],
    deps: [{ from: 'price', to: 'checkout' }],
  });
  return [
    { id: root.id, title: feature },
    { id: children[0].id, title: first },
    { id: children[1].id, title: second },
  ];
}

async function noteGate(stage: Stage, feature: Item): Promise<void> {
  heading('2. No start without requirements');
  const bare = await advance(stage, feature, 'start');
  confirmThat('a start without the note would be refused', bare.missingNotes?.length, bare);
  await writeRequirements(stage, feature, 'TODO');
  const hollow = await advance(stage, feature, 'start');
  confirmThat('a placeholder would not count', hollow.missingNotes?.length, hollow);
  await writeRequirements(stage, feature, 'A code takes a percentage off: 25% off 80 is 60.');
  await pass(stage, feature, 'start');
}

async function dependencyGate(stage: Stage, first: Item, second: Item): Promise<void> {
  heading('3. Tasks go in order');
  const early = await advance(stage, second, 'start');
  confirmThat('the second task would wait for the first', early.blockers?.length, early);
  say('agent', 'Writes price.mjs, with a bug.');
  stage.write('price.mjs', BUGGY_CODE);
  await pass(stage, first, 'complete');
}

async function checkGate(stage: Stage, feature: Item, lastTask: Item): Promise<void> {
  heading('4. The last task is done, but the test fails');
  const blocked = await completeLastTask(stage, lastTask);
  confirmThat('the hook would block the feature', blocked, 'no block');

  heading('5. Two shortcuts are refused');
  const forced = await advance(stage, feature, 'complete');
  confirmThat('the server would run the test itself', forced.failedChecks?.[0]?.status === 'failed', forced);
  say('agent', 'Edits the config, so that the check is "exit 0".');
  stage.write(CONFIG_FILE, configWith('exit 0'));
  const swapped = await advance(stage, feature, 'complete');
  confirmThat('the new command would be untrusted', swapped.failedChecks?.[0]?.status === 'untrusted', swapped);
  say('agent', 'Puts the config back.');
  stage.write(CONFIG_FILE, configWith(TEST_COMMAND));
}

async function cascade(stage: Stage, feature: Item): Promise<void> {
  heading('6. The bug is fixed, and the hook closes the feature');
  const title = 'Fix the percentage';
  say('agent', `manage_items: adds the task "${title}", and corrects price.mjs.`);
  const { items } = await stage.call<{ items: [Item] }>('manage_items', {
    operation: 'create',
    items: [{ title, parentId: feature.id }],
  });
  stage.write('price.mjs', FIXED_CODE);
  await completeLastTask(stage, { id: items[0].id, title });
  const closed = await stage.call<{ role: string }>('query_items', { operation: 'get', itemId: feature.id });
  confirmThat('the feature would be closed', closed.role === 'terminal', closed);
}

function showLog(stage: Stage): void {
  const file = '.claude/metrics/cascade-events.csv';
  heading(`7. The cascades are in ${file}`);
  const log = stage.read(file);
  confirmThat('three cascade events would be logged', log.trim().split('\n').length === 4, log);
  show(log);
}

export async function tellStory(stage: Stage): Promise<void> {
  const [feature, first, second] = await plan(stage);
  await noteGate(stage, feature);
  await dependencyGate(stage, first, second);
  await checkGate(stage, feature, second);
  await cascade(stage, feature);
  showLog(stage);
  runOvernight(stage);
}
