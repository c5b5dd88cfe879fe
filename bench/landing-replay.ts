// `npm run bench:landing`: a repository's commits, done again as tasks in worktrees and squash-merged.
// Exits 1 if the `landed` gate judged any of them wrongly. Options: --repo FOLDER, --commits COUNT.
import { availableParallelism, cpus, loadavg } from 'node:os';
import { parseArgs } from 'node:util';
import { messageOf } from '../plugin/rules/text/fault.ts';
import { start } from './client.ts';
import { median } from './figures.ts';
import { replayOf } from './landing-history.ts';
import { gatedProject } from './project.ts';

interface Move {
  applied: boolean;
  unlanded?: { itemId: string }[];
  ms: number;
}

async function main(): Promise<void> {
  const { values } = parseArgs({
    options: { repo: { type: 'string', default: '.' }, commits: { type: 'string', default: '200' } },
  });
  if (!/^[1-9]\d*$/.test(values.commits))
    throw new Error(`--commits is "${values.commits}". Give a whole number above 0.`);
  const [loadBefore, began] = [loadavg()[0], performance.now()];
  const project = gatedProject();
  const replay = replayOf(project, values.repo, Number(values.commits));
  const client = await start(project.server);

  const create = async (fields: object): Promise<string> => {
    const { text } = await client.call('manage_items', { operation: 'create', items: [fields] }, /"id"/);
    return JSON.parse(text).items[0].id;
  };
  /** Throws on a refusal by any other gate. */
  const move = async (itemId: string, trigger: string, workdir?: string): Promise<Move> => {
    const { text, ms } = await client.call(
      'advance_item',
      { itemId, trigger, workdir },
      /"applied":true|"unlanded":\[\{/,
    );
    return { ...JSON.parse(text).results[0], ms };
  };
  const startAfter = async (fromItemId: string): Promise<Move> => {
    const toItemId = await create({ title: 'A dependent' });
    await client.call('manage_dependencies', { operation: 'create', dependencies: [{ fromItemId, toItemId }] }, /./);
    const started = await move(toItemId, 'start');
    await move(toItemId, 'cancel');
    return started;
  };

  const feature = await create({ title: 'The feature' });
  // It keeps the feature open until every task is merged.
  const spare = await create({ title: 'Not needed after all', parentId: feature });
  const commitOf = new Map<string, string>();
  const [landedEarly, unlandedAtStart, startMs]: [string[], string[], number[]] = [[], [], []];
  let [empty, forkedEarlier] = [0, 0];
  for (const commit of replay.commits) {
    const task = await create({ title: commit, parentId: feature });
    commitOf.set(task, commit);
    const tree = replay.worktreeFor(commit);
    await move(task, 'start', tree.dir);
    tree.work();
    await move(task, 'complete');
    const before = await startAfter(task);
    const brought = tree.squash();
    const after = await startAfter(task);
    if (!brought) empty++;
    if (tree.forkedEarlier) forkedEarlier++;
    if (brought && before.applied) landedEarly.push(commit);
    if (!after.applied) unlandedAtStart.push(commit);
    startMs.push(after.ms);
  }
  await move(spare, 'cancel');
  const closing = await move(feature, 'complete');
  const unlandedAtClose = (closing.unlanded ?? []).map(({ itemId }) => commitOf.get(itemId));
  await client.close();

  const wrong = { landedEarly, unlandedAtStart, unlandedAtClose };
  const figures = {
    commits: replay.commits.length,
    empty,
    forkedEarlier,
    ...Object.fromEntries(Object.entries(wrong).map(([name, commits]) => [name, commits.length])),
    wrong,
    medianStartMs: Math.round(median(startMs)),
    closeMs: Math.round(closing.ms),
    seconds: Math.round((performance.now() - began) / 1000),
    machine: { cpu: cpus()[0]?.model, cores: availableParallelism(), node: process.versions.node, loadBefore },
  };
  console.log(JSON.stringify(figures, null, 2));
  process.exitCode = Object.values(wrong).flat().length > 0 ? 1 : 0;
}

main().catch((error: unknown) => {
  console.error(messageOf(error));
  process.exit(2);
});
