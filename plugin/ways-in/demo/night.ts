/** The demo's last part: the real `taskorch run`, with a script in place of a model. */
import { confirmThat, heading, say, show } from './narration.ts';
import { CONFIG_FILE, configWith, TEST_COMMAND } from './sample.ts';
import type { Stage } from './stage.ts';

const PLAN_FILE = 'TODO.md';
const TASKS = ['Round prices to cents', 'Print a receipt'] as const;
const AGENT_COMMAND = 'node agent.mjs';

/** It forgets to turn cents back into dollars, until its brief holds the failing test. It always says the same. */
const AGENT = `import { readFileSync, writeFileSync } from 'node:fs';

const brief = readFileSync(0, 'utf8');
const cents = 'export const discounted = (price, percent) => Math.round(price * (100 - percent))';
if (brief.includes('got 6000')) writeFileSync('price.mjs', cents + ' / 100;\\n');
else if (!readFileSync('price.mjs', 'utf8').includes(cents)) writeFileSync('price.mjs', cents + ';\\n');
else writeFileSync('receipt.mjs', 'export const receipt = (total) => "Total: " + total.toFixed(2);\\n');
console.log('Done. All tests pass.');
`;

function succeed(stage: Stage, ...args: string[]): string {
  const { status, stdout, stderr } = stage.command(...args);
  confirmThat(`the command ${args[0]} would succeed`, status === 0, stdout + stderr);
  return stdout;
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
  say('person', `Starts the command run with --agent-command "${AGENT_COMMAND}", and leaves.`);
  say('agent', 'Ends every attempt with "Done. All tests pass." Its first attempt breaks the test.');
}

export function runOvernight(stage: Stage): void {
  handOver(stage);
  const events = succeed(stage, 'run', '--agent-command', AGENT_COMMAND);
  show(events);
}
