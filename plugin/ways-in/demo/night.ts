/** The demo's last part: the real `taskorch run`, with a script in place of a model. */
import { confirmThat, heading, say, show } from './narration.ts';
import { CONFIG_FILE, configWith, TEST_COMMAND } from './sample.ts';
import type { Stage } from './stage.ts';

const PLAN_FILE = 'TODO.md';
const TASKS = ['Round prices to cents', 'Print a receipt'] as const;
const AGENT_COMMAND = 'node agent.mjs';
/** A line that a run writes to a pipe: its time, its kind, perhaps an id, and its text. */
const EVENT = /^[\d:]{8} (\w+) +(?:[0-9a-f]{8} )?(.*)/gm;

/** It forgets to turn cents back into dollars, until its brief holds the failing test. It always says the same. */
const AGENT = `import { readFileSync, writeFileSync } from 'node:fs';

const brief = readFileSync(0, 'utf8');
const cents = 'export const discounted = (price, percent) => Math.round(price * (100 - percent))';
if (brief.includes('got 6000')) writeFileSync('price.mjs', cents + ' / 100;\\n');
else if (!readFileSync('price.mjs', 'utf8').includes(cents)) writeFileSync('price.mjs', cents + ';\\n');
else writeFileSync('receipt.mjs', 'export const receipt = (total) => "Total: " + total.toFixed(2);\\n');
console.log('Done. All tests pass.');
`;

function succeed(stage: Stage, ...args: string[]) {
  const { status, stdout, stderr } = stage.command(...args);
  confirmThat(`the command ${args[0]} would succeed`, status === 0, stdout + stderr);
  return { stdout, stderr };
}

function handOver(stage: Stage): void {
  heading('8. A plan is left to run unattended');
  stage.write(CONFIG_FILE, configWith(TEST_COMMAND, { everyItem: true }));
  stage.write(PLAN_FILE, `# Receipts\n\n${TASKS.map((task) => `- [ ] ${task}\n`).join('')}`);
  stage.write('agent.mjs', AGENT);
  stage.git('add', '--all');
  stage.git('commit', '--quiet', '--message=Plan the receipts');
  succeed(stage, 'import', PLAN_FILE, '--track');
  say('person', `Commits ${PLAN_FILE} with two tasks, tracks it, and has every task run the test.`);
  say('person', `Starts a run, with the script "${AGENT_COMMAND}" as its agent, and leaves.`);
  say('agent', 'Ends every attempt with "Done. All tests pass." The first time, that is false.');
}

/** Tells the run's own lines, without their times and ids. Returns its branch. */
function run(stage: Stage): string {
  const { stdout, stderr } = succeed(stage, 'run', '--agent-command', AGENT_COMMAND, '--json');
  const events = [...stderr.matchAll(EVENT)];
  for (const [, kind, text = ''] of events) say(kind === 'refused' ? kind : 'runner', text);
  const verdicts = events.flatMap(([, kind]) => (kind === 'refused' || kind === 'merged' ? kind : []));
  confirmThat('the false "done" would be caught', verdicts.join() === 'refused,merged,merged', stderr);
  return JSON.parse(stdout).branch;
}

function showBranch(stage: Stage, branch: string): void {
  heading(`9. The work is on the branch ${branch}, and the checkout is as it was`);
  const [commits, plan] = [
    stage.git('log', '--format=%h %s', `HEAD..${branch}`),
    stage.git('show', `${branch}:${PLAN_FILE}`),
  ];
  const ticked = TASKS.map((task) => `- [x] ${task}`).join('\n');
  confirmThat('each task would have a commit', commits.split('\n').length === TASKS.length, commits);
  confirmThat('both boxes would be ticked', plan.includes(ticked), plan);
  const changes = stage.git('status', '--short');
  confirmThat('the checkout would be untouched', !changes, changes);
  show(`${commits}\n\n${PLAN_FILE} there:\n${ticked}`);
}

export function runOvernight(stage: Stage): void {
  handOver(stage);
  showBranch(stage, run(stage));
  heading('10. The report says what verified it');
  show(succeed(stage, 'report').stdout);
}
