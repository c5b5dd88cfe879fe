/** What agents and people do. Each step lists its present choices, as a label and an action. */
import { addWorktree, commit, runAsPrinted } from '../support/worktrees.ts';
import { MARKS, marksIn, textOf } from './oracle.ts';

const working = ({ tasks }, place = undefined) =>
  tasks.filter((task) => task.role === 'work' && (!place || task.place === place));
const isFree = ({ needs }) => needs.every(({ role }) => role === 'done');
const isBroken = ({ place, n }) => textOf(place.dir, `task-${n}.txt`).includes('BROKEN');

/** Git may refuse, as it does for a person, who then backs out. */
function tries(place, args, backOut = undefined) {
  try {
    place.git(...args);
    return true;
  } catch {
    if (backOut && place.git('ls-files', '--unmerged')) place.git(...backOut);
    return false;
  }
}

function disturb(world, place) {
  for (const task of working(world, place)) task.alone = false;
}

/** Other work or old work may come into the checkout. */
const mixing = (world, place, label, act) => [
  `${label} in ${place.branch}`,
  () => {
    disturb(world, place);
    return act();
  },
];

async function start(world, task, place) {
  if (!(await world.move(task, 'start', place, place.dir)).applied) return;
  const others = working(world, place);
  disturb(world, place);
  Object.assign(task, { role: 'work', place, alone: others.length === 0 });
  if (others.length > 0) for (const one of [task, ...others]) one.shared = true;
  // With its number, so that some tasks leave one mark and some both.
  for (const kind of [['file', 'line'], ['file'], ['line']][task.n % 3]) MARKS[kind].leave(place, task.n);
}

async function close(world, feature, mend) {
  const { unlanded = [] } = await world.move(feature, 'complete', world.main);
  for (const { command } of mend ? unlanded.filter((one) => one.command?.includes(' merge ')) : []) {
    for (const place of world.places) disturb(world, place);
    commit(world.main);
    try {
      runAsPrinted(world.main, command);
    } catch {
      tries(world.main, ['merge', '--abort']);
    }
  }
}

function squash(into, branch) {
  commit(into);
  if (tries(into, ['merge', '--squash', branch], ['reset', '--hard'])) commit(into);
}

function discard(world, place, ...command) {
  tries(place, command);
  const isBusy = working(world, place).length > 0;
  for (const task of world.tasks.filter((one) => one.place === place && (one.shared || isBusy)))
    task.cleaned = Object.keys(MARKS).filter((kind) => !marksIn(place.dir, task.n).includes(kind));
}

function addTree(world) {
  const tree = addWorktree(world.main, `tree-${world.trees.length}`, 'main');
  world.trees.push(tree);
  world.places.push(tree);
}

function removeTree(world, tree, withBranch) {
  tree.remove();
  world.places.splice(world.places.indexOf(tree), 1);
  if (withBranch && tries(world.main, ['branch', '-D', tree.branch])) tree.deleted = true;
}

const inEach = (label, act) => (world) =>
  world.places.map((place) => mixing(world, place, label, () => act(place, world)));
const withEachBranch = (label, act) => (world) =>
  world.trees
    .filter(({ deleted }) => !deleted)
    .map(({ branch }) => mixing(world, world.main, `${label} ${branch}`, () => act(world.main, branch)));
const withEachTask = (label, when, act) => (world) =>
  working(world)
    .filter(when)
    .map((task) => [`${label} ${task.name}`, () => act(task, world)]);

const stashing = inEach('stash', (place) => place.git('stash', '--include-untracked'));

/** A stash here may take away done work that a feature still needs. */
const hasLooseWork = ({ tasks }, place) =>
  tasks.some((task) => task.place === place && task.role === 'done' && task.feature.role === 'open') &&
  place.git('status', '--porcelain') !== '';

/** Each with its weight. */
export const STEPS = [
  [
    6,
    (world) =>
      world.tasks
        .filter((task) => task.role === 'queue' && isFree(task))
        .slice(0, 2)
        .flatMap((task) =>
          world.places.map((place) => [`start ${task.name} in ${place.branch}`, () => start(world, task, place)]),
        ),
  ],
  [
    9,
    withEachTask(
      'finish',
      () => true,
      (task, world) => world.move(task, 'complete', task.place),
    ),
  ],
  [
    2,
    withEachTask(
      'break',
      (task) => !isBroken(task),
      ({ place, n }) => place.write(`task-${n}.txt`, `work of ${n}\nBROKEN\n`),
    ),
  ],
  [4, withEachTask('fix', isBroken, ({ place, n }) => MARKS.file.leave(place, n))],
  [
    5,
    (world) =>
      world.features
        .filter((feature) => feature.role === 'open' && isFree(feature))
        .flatMap((feature) =>
          [true, false].map((mend) => [
            `close ${feature.name}${mend ? ', and mend' : ''}`,
            () => close(world, feature, mend),
          ]),
        ),
  ],
  [4, (world) => world.places.map((place) => [`commit in ${place.branch}`, () => commit(place)])],
  [3, (world) => (world.places.length < 3 ? [['add a worktree', () => addTree(world)]] : [])],
  [
    1,
    (world) =>
      world.places
        .filter((place) => place !== world.main && working(world, place).length === 0)
        .flatMap((tree) =>
          [true, false].map((all) => [
            `remove ${tree.branch}${all ? ' and its branch' : ''}`,
            () => removeTree(world, tree, all),
          ]),
        ),
  ],
  [2, withEachBranch('merge', (main, branch) => tries(main, ['merge', '--no-edit', branch], ['merge', '--abort']))],
  [2, withEachBranch('squash', squash)],
  [1, inEach('rebase on main', (place) => tries(place, ['rebase', 'main'], ['rebase', '--abort']))],
  [
    1,
    inEach('switch branch', (place) => {
      const isAside = place.git('branch', '--show-current') !== place.branch;
      const aside = `${place.branch}-aside`;
      if (!tries(place, ['switch', isAside ? place.branch : aside]) && !isAside) tries(place, ['switch', '-c', aside]);
    }),
  ],
  [1, stashing],
  [4, (world) => stashing({ ...world, places: world.places.filter((place) => hasLooseWork(world, place)) })],
  [1, inEach('pop', (place) => tries(place, ['stash', 'pop'], ['reset', '--merge']))],
  [1, inEach('clean', (place, world) => discard(world, place, 'clean', '-fd'))],
  [1, inEach('reset', (place, world) => discard(world, place, 'reset', '--hard'))],
  [1, ({ main }) => [['gc', () => main.git('gc', '--quiet', '--prune=now')]]],
];
