import { isTrusted } from '../../../../checks/trust.ts';
import { describeProblem } from '../../../../config/loaded.ts';
import { commandLine, withoutPassword } from '../../../../project/installation.ts';
import { isPostgres } from '../../../../project/postgres-url.ts';
import type { Location } from '../../../../project/types.ts';
import type { LoadedConfig } from '../../../../rules/model/config.ts';
import { messageOf } from '../../../../rules/text/fault.ts';
import { plain } from '../../../../rules/text/printable.ts';
import { plural, some } from '../../../../rules/text/text.ts';
import { countIfWritable, inconsistencies } from '../../../../store/audit/audit.ts';
import { IN_MEMORY, openSqlite } from '../../../../store/sqlite/sqlite.ts';
import { Workspace } from '../../../../work/call/workspace.ts';
import { paint, print, printJson } from '../../../terminal/terminal.ts';
import type { Run } from '../../frame/command.ts';

interface Finding {
  status: 'ok' | 'warning' | 'error';
  detail: string;
  fix?: string;
}

const ok = (detail: string): Finding => ({ status: 'ok', detail });

function config(location: Location, loaded: LoadedConfig): Finding {
  const { exists, file, problems, error } = loaded;
  const { schemas, checks } = loaded.config;
  if (loaded.notice && !error) return { status: 'warning', detail: loaded.notice };
  if (!exists)
    return {
      status: 'warning',
      detail: `There is no ${file}, so nothing is gated.`,
      fix: commandLine(location, 'init'),
    };
  if (problems.length === 0) return ok(`${file}: ${plural(schemas.size, 'schema')}, ${plural(checks.size, 'check')}`);
  return {
    status: error ? 'error' : 'warning',
    detail: problems.map((problem) => describeProblem(file, problem)).join('\n'),
  };
}

function trust(location: Location, loaded: LoadedConfig): Finding {
  const checks = [...loaded.config.checks.values()];
  const untrusted = checks.filter((check) => !isTrusted(location, check)).map(({ name }) => name);
  if (untrusted.length === 0)
    return ok(checks.length ? `${plural(checks.length, 'command')} trusted` : 'No command to trust');
  return {
    status: 'warning',
    detail: `Not trusted, so their gates are shut: ${some(untrusted, 20)}`,
    fix: commandLine(location, 'trust'),
  };
}

async function driver(location: Location): Promise<Finding> {
  if (isPostgres(location.store)) return ok(`pg on Node ${process.versions.node}`);
  const store = await openSqlite(IN_MEMORY);
  await store.close();
  return ok(`${store.driver} on Node ${process.versions.node}`);
}

async function store(workspace: Workspace): Promise<Finding> {
  const where = withoutPassword(workspace.location.store);
  if (!workspace.hasStore()) return ok(`${where} (the first write creates it)`);
  const items = await (await workspace.store()).write(countIfWritable);
  return ok(`${where}: ${plural(items, 'item')}`);
}

async function integrity(workspace: Workspace): Promise<Finding> {
  if (!workspace.hasStore()) return ok('Nothing is stored yet');
  const opened = await workspace.store();
  const damage = await opened.damage();
  const found = damage.length ? damage : await opened.read(inconsistencies);
  if (found.length === 0) return ok('No damage found');
  return {
    status: 'error',
    detail: found.slice(0, 10).join('\n'),
    fix: 'Stop the agents and put a backup in place of the store.',
  };
}

const MARKS = { ok: ['green', 'ok'], warning: ['yellow', 'warn'], error: ['red', 'FAIL'] } as const;

export const run: Run = async ({ flags }) => {
  const workspace = new Workspace();
  const examinations: Record<string, () => Promise<Finding>> = {
    root: async () => ok(`${workspace.location.root} (${workspace.location.why})`),
    config: async () => config(workspace.location, await workspace.config()),
    trust: async () => trust(workspace.location, await workspace.config()),
    driver: () => driver(workspace.location),
    store: () => store(workspace),
    integrity: () => integrity(workspace),
  };
  const checks: (Finding & { name: string })[] = [];
  for (const [name, examine] of Object.entries(examinations)) {
    const finding = await examine().catch((error: unknown): Finding => ({ status: 'error', detail: messageOf(error) }));
    checks.push({ name, ...finding });
    if (name === 'root' && finding.status === 'error') break;
  }
  await workspace.close();
  const healthy = checks.every(({ status }) => status !== 'error');
  if (flags.json) printJson({ ok: healthy, checks });
  for (const { name, status, detail, fix } of flags.json ? [] : checks) {
    const [colour, mark] = MARKS[status];
    const text = plain(fix ? `${detail}\nFix: ${fix}` : detail).replaceAll('\n', `\n${' '.repeat(17)}`);
    print(`${paint(colour, mark.padEnd(5))} ${name.padEnd(10)} ${text}`);
  }
  return healthy ? 0 : 1;
};
