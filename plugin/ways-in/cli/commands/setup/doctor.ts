import { isTrusted } from '../../../../checks/trust.ts';
import { describeProblem } from '../../../../config/loaded.ts';
import { adviceOn } from '../../../../features/advice/advice.ts';
import type { LineEdit } from '../../../../features/advice/line-edits.ts';
import { trackedFiles } from '../../../../features/tracking/trouble.ts';
import { commandLine, withoutPassword } from '../../../../project/installation.ts';
import { isPostgres } from '../../../../project/postgres-url.ts';
import type { Location } from '../../../../project/types.ts';
import { commandsIn, runCommandsOf } from '../../../../rules/model/check.ts';
import type { Check, LoadedConfig } from '../../../../rules/model/config.ts';
import { messageOf } from '../../../../rules/text/fault.ts';
import { oneLine, plain } from '../../../../rules/text/printable.ts';
import { clip, plural, some } from '../../../../rules/text/text.ts';
import { countIfWritable, inconsistencies } from '../../../../store/audit/audit.ts';
import { IN_MEMORY, openSqlite } from '../../../../store/sqlite/sqlite.ts';
import { Call } from '../../../../work/call/call.ts';
import { Workspace } from '../../../../work/call/workspace.ts';
import { paint, print, printJson } from '../../../terminal/terminal.ts';
import type { Run } from '../../frame/command.ts';

interface Finding {
  status: 'ok' | 'warning' | 'error';
  detail: string;
  fix?: string;
  edits?: LineEdit[];
}

const INDENT = ' '.repeat(17);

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
  const line = (commands: Check[], consequence: string): string[] => {
    const names = commands.filter((check) => !isTrusted(location, check)).map(({ name }) => name);
    return names.length ? [`Not trusted, so ${consequence}: ${some(names, 20)}`] : [];
  };
  const untrusted = [
    ...line([...loaded.config.checks.values()], 'their gates are shut'),
    ...line(runCommandsOf(loaded.config), "a run can't use them"),
  ];
  const { length } = commandsIn(loaded.config);
  if (untrusted.length === 0) return ok(length ? `${plural(length, 'command')} trusted` : 'No command to trust');
  return {
    status: 'warning',
    detail: untrusted.join('\n'),
    fix: commandLine(location, 'trust'),
  };
}

function gates(location: Location, loaded: LoadedConfig): Finding[] {
  if (!loaded.exists || loaded.error || loaded.notice) return [];
  const advice = adviceOn(loaded, location.root);
  return advice.length ? advice.map((one) => ({ status: 'warning', ...one })) : [ok('No protection is missing')];
}

/** The lines start at the margin, so that they can be pasted as they are. */
function printEdit({ line, remove, add, after }: LineEdit): void {
  const span = remove.length > 1 ? `lines ${line} to ${line + remove.length - 1}` : `line ${line}`;
  const opening = `(${clip(oneLine(remove[0] ?? after ?? '').trim(), 50)})`;
  let place = line > 1 ? `After line ${line - 1} ${opening}, add:` : 'At the top, add:';
  if (remove.length) place = add.length ? `Replace ${span} ${opening} with:` : `Remove ${span} ${opening}.`;
  print(INDENT + place);
  for (const text of add) print(paint('cyan', plain(text)));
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

/** What keeps the store or the config from being read has its own finding. */
async function plans(workspace: Workspace): Promise<Finding[]> {
  const files = await Call.begin(workspace)
    .then(trackedFiles)
    .catch(() => []);
  return files.map(({ path, trouble }) => {
    if (!trouble) return ok(`${path} is tracked`);
    const untrack = commandLine(workspace.location, 'import', path, '--untrack');
    return {
      status: 'warning',
      detail: `The tracked plan ${path} ${trouble}.`,
      fix: `Mend the file, or run ${untrack}`,
    };
  });
}

const MARKS = { ok: ['green', 'ok'], warning: ['yellow', 'warn'], error: ['red', 'FAIL'] } as const;

export const run: Run = async ({ flags }) => {
  const workspace = new Workspace();
  const examinations: Record<string, () => Promise<Finding | Finding[]>> = {
    root: async () => ok(`${workspace.location.root} (${workspace.location.why})`),
    config: async () => config(workspace.location, await workspace.config()),
    gates: async () => gates(workspace.location, await workspace.config()),
    trust: async () => trust(workspace.location, await workspace.config()),
    driver: () => driver(workspace.location),
    store: () => store(workspace),
    integrity: () => integrity(workspace),
    plans: () => plans(workspace),
  };
  const checks: (Finding & { name: string })[] = [];
  for (const [name, examine] of Object.entries(examinations)) {
    const found = await examine().catch((error: unknown): Finding => ({ status: 'error', detail: messageOf(error) }));
    checks.push(...[found].flat().map((finding) => ({ name, ...finding })));
    if (name === 'root' && checks[0]?.status === 'error') break;
  }
  await workspace.close();
  const healthy = checks.every(({ status }) => status !== 'error');
  if (flags.json) printJson({ ok: healthy, checks });
  for (const { name, status, detail, fix, edits = [] } of flags.json ? [] : checks) {
    const [colour, mark] = MARKS[status];
    const text = plain(fix ? `${detail}\nFix: ${fix}` : detail).replaceAll('\n', `\n${INDENT}`);
    print(`${paint(colour, mark.padEnd(5))} ${name.padEnd(10)} ${text}`);
    for (const edit of edits) printEdit(edit);
  }
  return healthy ? 0 : 1;
};
