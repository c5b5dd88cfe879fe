import type { Request } from './client.ts';
import { range } from './figures.ts';
import type { Scratch } from './project.ts';
import { DESCRIPTION as description, titleOf } from './seed.ts';

export interface Peer {
  /** The npm package, then its entry file and arguments. */
  run: [string, string, ...string[]];
  env(dir: string): Record<string, string>;
  /** Writes the peer's own files: its tools would take hours to make this many tasks. */
  seed(project: Scratch, count: number): void;
  calls(dir: string, n: number): Record<string, Request>;
}

const AT = '2026-01-01T00:00:00.000Z';
const TASK = /Implement feature/;
const GROUP = 20;
const blockers = (n: number): number[] => (n % 5 === 0 ? [n - 1] : []);
const uuid = (n: number): string => `00000000-0000-4000-8000-${String(n).padStart(12, '0')}`;

export const PEERS: Peer[] = [
  {
    run: ['task-master-ai', 'dist/mcp-server.js'],
    env: () => ({ TASKMASTER_SKIP_AUTO_UPDATE: '1', TASK_MASTER_TOOLS: 'standard', ANTHROPIC_API_KEY: 'dummy' }),
    seed({ write }, count) {
      write('.taskmaster/config.json', { global: { anonymousTelemetry: false } });
      write('.taskmaster/state.json', { currentTag: 'master', migrationNoticeShown: true });
      const same = { description, details: '', testStrategy: '', status: 'pending', priority: 'medium', subtasks: [] };
      const tasks = range(count).map((id) => ({ id, title: titleOf(id), dependencies: blockers(id), ...same }));
      write('.taskmaster/tasks/tasks.json', { master: { tasks, metadata: { created: AT, updated: AT } } });
    },
    calls: (projectRoot, n) => ({
      next: ['next_task', { projectRoot }, TASK],
      get: ['get_task', { projectRoot, id: String(n) }, TASK],
      advance: ['set_task_status', { projectRoot, id: String(n), status: 'in-progress' }, /Successfully updated/],
      create: ['add_task', { projectRoot, title: `New ${n}`, description, details: 'None.' }, /Successfully added/],
    }),
  },
  {
    run: ['backlog.md', 'cli.js', 'mcp', 'start'],
    env: () => ({}),
    seed({ write, commit }, count) {
      write(
        'backlog/config.yml',
        'project_name: "bench"\ndefault_status: "To Do"\nstatuses: ["To Do", "In Progress", "Done"]\nlabels: []\n' +
          'date_format: yyyy-mm-dd\nremote_operations: false\nauto_commit: false\ntask_prefix: "task"\n',
      );
      for (const n of range(count))
        write(
          `backlog/tasks/task-${n} - ${titleOf(n).replaceAll(' ', '-')}.md`,
          `---\nid: TASK-${n}\ntitle: ${titleOf(n)}\nstatus: To Do\nassignee: []\ncreated_date: '2026-01-01 00:00'\n` +
            `labels: []\ndependencies: [${blockers(n).map((id) => `TASK-${id}`)}]\npriority: medium\n` +
            `ordinal: ${n * 1000}\n---\n\n## Description\n\n${description}\n`,
        );
      commit();
    },
    calls: (_, n) => ({
      next: ['task_list', { status: 'To Do', ready: true, limit: 1 }, TASK],
      get: ['task_view', { id: `TASK-${n}` }, TASK],
      advance: ['task_edit', { id: `TASK-${n}`, status: 'In Progress' }, /Status: . In Progress/],
      create: ['task_create', { title: `New ${n}`, description }, /^File: /],
    }),
  },
  {
    run: ['mcp-shrimp-task-manager', 'dist/index.js'],
    env: (dir) => ({ DATA_DIR: dir }),
    seed: ({ write }, count) =>
      write('tasks.json', {
        tasks: range(count).map((n) => ({
          id: uuid(n),
          name: titleOf(n),
          description,
          status: 'pending',
          dependencies: blockers(n).map((id) => ({ taskId: uuid(id) })),
          createdAt: AT,
          updatedAt: AT,
        })),
      }),
    calls(_, n) {
      const tasksRaw = JSON.stringify([{ name: `New ${n}`, description, implementationGuide: 'None.' }]);
      return {
        get: ['get_task_detail', { taskId: uuid(n) }, TASK],
        advance: ['execute_task', { taskId: uuid(n) }, /Task Execution/],
        create: ['split_tasks', { updateMode: 'append', tasksRaw }, /New \d/],
      };
    },
  },
  {
    run: ['@kazuph/mcp-taskmanager', 'dist/index.js'],
    env: (dir) => ({ TASK_MANAGER_FILE_PATH: `${dir}/tasks.json` }),
    seed: ({ write }, count) =>
      write('tasks.json', {
        requests: range(count / GROUP).map((group) => ({
          requestId: `req-${group}`,
          originalRequest: `Request ${group}`,
          splitDetails: '',
          completed: false,
          tasks: range(GROUP)
            .map((n) => (group - 1) * GROUP + n)
            .map((n) => ({ id: `task-${n}`, title: titleOf(n), description, done: false, approved: false })),
        })),
      }),
    calls: (_, n) => ({
      next: ['get_next_task', { requestId: 'req-1' }, /"next_task"/],
      get: ['open_task_details', { taskId: `task-${n}` }, TASK],
      advance: ['mark_task_done', { requestId: 'req-1', taskId: `task-${n}` }, /task_marked_done/],
      create: ['add_tasks_to_request', { requestId: 'req-1', tasks: [{ title: 'New', description }] }, /tasks_added/],
    }),
  },
];
