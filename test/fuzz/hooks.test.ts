import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Fault } from '../../plugin/rules/text/fault.ts';
import { HOOKS } from '../../plugin/ways-in/hooks/run.ts';
import { BUG, damaged, mistyped, runs } from './generators.ts';
import { fuzzedProject } from './project.ts';

const EVENTS = [
  'PreToolUse',
  'PostToolUse',
  'SessionStart',
  'SubagentStart',
  'SubagentStop',
  'Stop',
  'UserPromptSubmit',
  'TaskCompleted',
  'TeammateIdle',
];
const TOOLS = ['Bash', 'Write', 'ExitPlanMode', 'mcp__task-orchestrator__advance_item'];
const COMMAND = `cd "a b" && X=$(echo 'c') sed -i s/a/b/ .taskorchestrator/config.yaml | tee <<EOF\nd\nEOF`;

test.each([...HOOKS.keys()])('%s takes any payload', async (name) => {
  const { project, ids, isSound } = await fuzzedProject();
  const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => stderr.mockRestore());
  const event = {
    event: 'all_tasks_complete',
    targetId: ids[0],
    targetName: 'Shed',
    flow: 'release_flow',
    applied: false,
  };
  const sound = (hook_event_name, tool_name, command) => ({
    hook_event_name,
    tool_name,
    cwd: project.dir,
    session_id: 'one',
    agent_id: 'two',
    agent_type: 'general-purpose',
    stop_hook_active: false,
    last_assistant_message: `Finished ${ids[1]}`,
    task_subject: `Build ${ids[1]}`,
    tool_input: { command, file_path: 'a.txt', workdir: '.', transitions: [{ itemId: ids[1], trigger: 'complete' }] },
    tool_response: { results: [{ itemId: ids[1], applied: true, cascadeEvents: [event] }] },
  });
  const payloads = fc
    .tuple(fc.constantFrom(...EVENTS), fc.constantFrom(...TOOLS), mistyped(COMMAND))
    .chain((parts) => damaged(sound(...parts)));
  for (const payload of fc.sample(payloads, runs(name === 'guard' ? 300 : 25))) {
    const answer = await HOOKS.get(name)(payload).catch((error) => {
      // A hook refuses with a Fault or a plain Error; a TypeError or an error of the system is a bug.
      const meant = error instanceof Fault || (error.name === 'Error' && !error.code);
      expect.soft(meant, `${error.stack} ${JSON.stringify(payload).slice(0, 900)}`).toBe(true);
    });
    const said = JSON.stringify([answer, stderr.mock.calls.splice(0)]);
    expect.soft(said.match(BUG) && said.slice(0, 400), JSON.stringify(payload).slice(0, 900)).toBeNull();
    expect(answer?.hookSpecificOutput?.permissionDecision).not.toBe('allow');
  }
  await isSound();
});
