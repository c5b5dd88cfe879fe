/** How the time of `taskorch import` grows with a plan. Linear growth doubles it from one column to the next. */
import { execFileSync } from 'node:child_process';
import { readPlan } from '../plugin/rules/plans/read-plan.ts';
import { figure, range } from './figures.ts';
import { gatedProject, LAUNCHER } from './project.ts';

const SIZES = [1250, 2500, 5000];
const SPEC_KIT = 'specs/001-large/tasks.md';

const lines = (count: number, line: (n: number) => string): string => range(count).map(line).join('\n');
const task = (n: number, text = ''): string => `- [ ] T${n} ${text} Build part ${n}`;

function waves(count: number): string {
  const ids = range(count / 250).map((wave) => range(250).map((n) => `${(wave - 1) * 250 + n}`));
  const graph = `## Task Dependency Graph\n~~~json\n${JSON.stringify({ waves: ids })}\n~~~`;
  return `${lines(count, (n) => `- [ ] ${n}. Build part ${n}`)}\n${graph}`;
}

const SHAPES: [what: string, file: string, text: (count: number) => string][] = [
  ['spec-kit, one chain', SPEC_KIT, (count) => lines(count, task)],
  ['spec-kit, two long [P] runs', SPEC_KIT, (count) => lines(count, (n) => task(n, n === count / 2 ? '' : '[P]'))],
  ['spec-kit, links against the order', SPEC_KIT, (count) => lines(count, (n) => task(n, `(depends on T${n + 1})`))],
  [
    'OpenSpec, groups of 10',
    'openspec/changes/large/tasks.md',
    (count) => lines(count / 10, (n) => `## ${n}. Group\n${lines(10, (m) => `- [ ] ${n}.${m} Build`)}`),
  ],
  ['Kiro, waves of 250', '.kiro/specs/large/tasks.md', waves],
  [
    'Superpowers',
    'docs/plans/large.md',
    (count) => lines(count, (n) => `### Task ${n}: Build\n- [ ] Test\n- [ ] Commit`),
  ],
  ['checklist, 25 levels deep', 'TODO.md', (count) => lines(count, (n) => `${'  '.repeat((n - 1) % 25)}- [ ] Build`)],
  [
    'Ralph',
    'prd.json',
    (count) =>
      JSON.stringify({
        userStories: range(count).map((n) => ({ id: `US-${n}`, title: 'Build', priority: n, passes: false })),
      }),
  ],
];

function timed(work: () => void): string {
  const began = performance.now();
  work();
  return figure(performance.now() - began);
}

console.log(
  `| ms to import (of which to read) | ${SIZES.map((size) => `${figure(size)} tasks`).join(' | ')} |\n|---|---|---|---|`,
);
for (const [what, file, textOf] of SHAPES) {
  const cells = SIZES.map((size) => {
    const { dir, write, server } = gatedProject();
    const text = textOf(size);
    write(file, text);
    const importing = timed(() => {
      const printed = execFileSync(process.execPath, [LAUNCHER, 'import', '--json'], { cwd: dir, env: server.env });
      if (JSON.parse(printed.toString()).created <= size) throw new Error(`${what} lost tasks: ${printed}`);
    });
    return `${importing} (${timed(() => readPlan(text, file))})`;
  });
  console.log(`| ${what} | ${cells.join(' | ')} |`);
}
