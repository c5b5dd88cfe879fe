import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { connect } from '../support/server.ts';
import { sql, storeOf } from '../support/store-file.ts';

const WRITERS = 4;
const LEVELS = 4;
/** What a tree's root holds after each of a writer's calls. Every level of the tree has the same role. */
const STAGES = ['queue 0', 'queue 1', 'work 1', 'terminal 1'];

export const seeded = (seed) => () => {
  seed = (seed * 48271) % 2147483647;
  return seed / 2147483647;
};

/** One call at a time: a chain of items, a note, a start that cascades to the root, and a finish that does too. */
function writerOn(server, acknowledged) {
  let tree: { root: string; leaf: string };
  let stage = 0;
  const cascade = async (trigger) => expect(await server.advance(tree.leaf, trigger)).toMatchObject({ applied: true });
  const steps = [
    async () => {
      const children = Array.from({ length: LEVELS - 1 }, (_, level) => ({
        ref: `level${level}`,
        parentRef: level ? `level${level - 1}` : 'root',
        title: 'Part',
      }));
      const made = await server.call('create_work_tree', { root: { title: 'Whole' }, children });
      tree = { root: made.root.id, leaf: made.children.at(-1).id };
    },
    async () => expect((await server.note(tree.root, 'log', 'A line. '.repeat(500))).failures).toBeUndefined(),
    () => cascade('start'),
    () => cascade('complete'),
  ];
  let killed = false;
  return {
    kill() {
      killed = true;
      process.kill(server.pid, 'SIGKILL');
    },
    isKilled: () => killed,
    async writeWhile(going) {
      try {
        while (going()) {
          await steps[stage]();
          acknowledged.set(tree.root, stage);
          stage = (stage + 1) % steps.length;
        }
      } catch (error) {
        if (!killed || !/Connection closed|Not connected|EPIPE/.test(error.message)) throw error;
      }
    },
  };
}

/** A write that was in flight may be there or not, but only whole. */
async function expectWhole(file, acknowledged) {
  const trees = await sql(
    file,
    `SELECT CASE path WHEN '' THEN id ELSE substr(path, 1, instr(path, '/') - 1) END AS root,
       count(*) AS levels, group_concat(DISTINCT role) AS role,
       sum((SELECT count(*) FROM notes WHERE item_id = i.id)) AS notes,
       sum((SELECT count(*) FROM history WHERE item_id = i.id AND kind = 'moved')) AS moves
     FROM items i GROUP BY 1`,
  );
  const stages = new Map(trees.map(({ root, role, notes }) => [root, STAGES.indexOf(`${role} ${notes}`)]));
  const isTorn = ({ root, levels, moves }) =>
    levels !== LEVELS || stages.get(root) < 0 || moves !== LEVELS * Math.max(0, stages.get(root) - 1);
  expect(trees.filter(isTorn), 'half applied').toEqual([]);
  const lost = [...acknowledged].filter(([root, stage]) => ![stage, stage + 1].includes(stages.get(root)));
  expect(lost, 'acknowledged and lost').toEqual([]);
}

/** In each round four servers write, and one is killed. In every twentieth all are, so the log must be recovered. */
export async function killRounds(rounds) {
  const project = scratchProject();
  const random = seeded(20261221);
  const acknowledged = new Map();
  const start = async () => {
    const server = await connect(project);
    await server.call('get_next_item');
    return writerOn(server, acknowledged);
  };
  let writers = await Promise.all(Array.from({ length: WRITERS }, start));
  for (let round = 1; round <= rounds; round++) {
    let going = true;
    const before = acknowledged.size;
    const writing = Promise.all(writers.map((writer) => writer.writeWhile(() => going)));
    const killing = async () => {
      // On a slow machine, a kill before any write would prove nothing.
      const hasFinishedOne = () => [...acknowledged.values()].includes(STAGES.length - 1);
      while (going && (acknowledged.size === before || !hasFinishedOne())) await sleep(1);
      await sleep(random() * 30);
      const victims = round % 20 === 2 ? writers : [writers[Math.floor(random() * WRITERS)]];
      for (const victim of victims) victim.kill();
    };
    await Promise.race([writing, killing()]).finally(() => {
      going = false;
    });
    await writing;
    writers = await Promise.all(writers.map((writer) => (writer.isKilled() ? start() : writer)));
    await expectWhole(storeOf(project), acknowledged);
  }
  expect(Math.max(...acknowledged.values())).toBe(STAGES.length - 1);
  const { checks } = JSON.parse((await taskorch(project, ['doctor', '--json'])).stdout);
  expect(checks).toContainEqual({ name: 'integrity', status: 'ok', detail: 'No damage found' });
}
