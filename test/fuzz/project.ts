import { expect, onTestFinished, vi } from 'vitest';
import { inconsistencies } from '../../plugin/store/audit/audit.ts';
import { invoke } from '../../plugin/tools/invoke.ts';
import { Workspace } from '../../plugin/work/call/workspace.ts';
import { GATED } from '../support/gated-project.ts';
import { scratchProject } from '../support/scratch.ts';
import { connect } from '../support/server.ts';
import { BUG } from './generators.ts';

/** A gated project with a small tree, driven in this process or, if `served`, through the built server. */
export async function fuzzedProject({ served = false } = {}) {
  const project = scratchProject({ config: GATED });
  for (const name of Object.keys(process.env))
    if (/^(TASKORCH_|CLAUDE_|AGENT_CONFIG|GIT_)/.test(name)) vi.stubEnv(name, undefined);
  for (const [name, value] of Object.entries({ ...project.env, TASKORCH_ROOT: project.dir })) vi.stubEnv(name, value);
  const workspace = new Workspace();
  onTestFinished(async () => {
    await workspace.close();
    vi.unstubAllEnvs();
  });

  const server = served && (await connect(project));
  const send = async (name, args) =>
    server ? (await server.raw(name, args)).content[0].text : (await invoke(workspace, name, args)).text;

  /** The call may be refused, but not by a bug, and not at any length. */
  async function call(name, args) {
    const text = await send(name, JSON.parse(JSON.stringify(args)));
    expect.soft(text.match(BUG) && text.slice(0, 400), `${name} ${JSON.stringify(args).slice(0, 700)}`).toBeNull();
    expect(text.length).toBeLessThanOrEqual(40_000);
    return JSON.parse(text);
  }
  const { root, children } = await call('create_work_tree', {
    root: { title: 'Shed', type: 'project' },
    children: [undefined, 'planned', 'reviewed', 'tested', 'signed'].map((type, at) => ({
      ref: `c${at}`,
      title: 'Wall',
      type,
    })),
    deps: [{ from: 'c0', to: 'c1' }],
    notes: [{ itemRef: 'c1', key: 'plan', body: 'Lay the bricks in rows.' }],
  });
  return {
    project,
    workspace,
    call,
    ids: [root, ...children].map(({ id }) => id),
    async isSound() {
      const store = await workspace.store();
      expect([...(await store.read(inconsistencies)), ...(await store.damage())]).toEqual([]);
    },
  };
}
