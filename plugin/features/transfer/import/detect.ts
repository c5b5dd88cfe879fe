import { Buffer } from 'node:buffer';
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { keysOf } from '../../../rules/model/freeform.ts';
import { decodeText } from '../../../rules/text/decode.ts';
import { invalid, notFound } from '../../../rules/text/fault.ts';
import { isFromGh } from '../source/github-shape.ts';
import { refuseWrappedJson } from '../source/json.ts';
import type { Format, Source } from '../source/plan.ts';
import { CONFLICT_MARKER, fromSource, refuseAt } from '../source/source.ts';
import { likeliestPlans, planAt } from './choose-plan.ts';

export type { Source };

export const FORMAT_NAMES: Record<Format, string> = {
  'task-master': 'Task Master',
  beads: 'Beads',
  backlog: 'Backlog.md',
  github: 'GitHub issues',
  'task-orchestrator': 'task-orchestrator',
  taskorch: 'a taskorch export',
  'spec-kit': 'spec-kit',
  openspec: 'OpenSpec',
  kiro: 'Kiro',
  superpowers: 'Superpowers',
  checklist: 'a checklist',
  ralph: 'Ralph',
};

const WHAT_FITS =
  'Give a Markdown plan or checklist, a Ralph prd.json, a Task Master tasks.json, a Beads issues.jsonl, a Backlog.md folder, a task-orchestrator database, a taskorch export, or the JSON of gh issue list. The path - reads a pipe.';

/** Where each tool keeps its files, seen from a project or from the tool's own folder. The first that exists counts. */
const PLACES: [Format, string[]][] = [
  ['task-master', ['.taskmaster/tasks/tasks.json', 'tasks/tasks.json', 'tasks.json']],
  ['beads', ['.beads/issues.jsonl', '.beads/beads.jsonl', 'issues.jsonl', 'beads.jsonl']],
  ['task-orchestrator', ['data/current-tasks.db', '.taskorchestrator/current-tasks.db', 'current-tasks.db']],
];

const RALPH_KEY = /"(?:user_?stories|passes)"\s*:/i;
const OTHER_TOOLS_KEY = /"(?:testStrategy|issue_type)"\s*:/;

function kindOf(path: string): 'folder' | 'file' | undefined {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file';
  } catch {
    return undefined;
  }
}

const isBacklog = (folder: string): boolean =>
  ['tasks', 'completed', 'drafts', 'archive'].some((part) => kindOf(join(folder, part)) === 'folder');

function headOf(path: string): Buffer {
  const file = openSync(path, 'r');
  const bytes = Buffer.alloc(256 * 1024);
  const length = readSync(file, bytes);
  closeSync(file);
  return bytes.subarray(0, length);
}

/** A damaged file still goes to the reader that it looks meant for, which knows the line of the fault. */
function formatOf(path: string): Format {
  const head = fromSource(path, () => headOf(path));
  if (head.toString('latin1', 0, 15) === 'SQLite format 3') return 'task-orchestrator';
  const { text } = decodeText(head);
  const lines = text.split(/\r\n?|\n/);
  const at = lines.findIndex((line) => line.trim() && !CONFLICT_MARKER.test(line));
  const first = lines[at]?.trim();
  if (first === undefined) throw refuseAt(path, 1, 'The file is empty', WHAT_FITS);
  if (/^\{\s*("record"\s*:\s*"start"\s*,\s*)?"taskorch"\s*:\s*[^\s{]/.test(first)) return 'taskorch';
  refuseWrappedJson(text, path);
  if (isFromGh(text)) return 'github';
  const isJson = /\.json$/i.test(path) || /^(?:\{|\[\s*(?:\{|$))/.test(first);
  if (isJson && RALPH_KEY.test(text) && !OTHER_TOOLS_KEY.test(text)) return 'ralph';
  const record = Object.keys(keysOf(first) ?? {}).map((key) => key.toLowerCase());
  if (record.includes('id') && !record.includes('tasks')) return 'beads';
  if (first.startsWith('{') && /"tasks"\s*:/i.test(text)) return 'task-master';
  if (/^\{.*"(id|_type|_schema)"\s*:/i.test(first)) return 'beads';
  if (first.startsWith('{')) return 'task-master';
  if (first.startsWith('[') && /"issue_type"\s*:/i.test(text)) return 'beads';
  const plan = planAt(path);
  if (plan) return plan.format;
  throw refuseAt(path, at + 1, 'This is not a format that can be imported', WHAT_FITS);
}

function sourcesIn(folder: string): Source[] {
  const places: Source[] = PLACES.flatMap(([format, names]) => {
    const path = names.map((name) => join(folder, name)).find((file) => kindOf(file) === 'file');
    return path ? [{ format, path }] : [];
  });
  const backlog = ['backlog', '.backlog'].map((name) => join(folder, name)).find(isBacklog);
  return backlog ? [...places, { format: 'backlog', path: backlog }] : places;
}

function onlyOne(sources: Source[], folder: string): Source {
  const [source, second] = sources;
  if (!source) throw notFound(`Found nothing to import in ${folder}. ${WHAT_FITS}`);
  if (!second) return source.format === 'backlog' ? source : { ...source, format: formatOf(source.path) };
  const choices = sources
    .map(({ format, path, about }) => `\n  ${path} (${FORMAT_NAMES[format]}${about ? `, ${about}` : ''})`)
    .join('');
  throw invalid(`Found several things to import, and imported none. Give the path of one:${choices}`);
}

/** What the project has, in the first of these folders that has anything. A task tool's files come before a plan. */
export function findSource(folders: [string, ...string[]]): Source {
  for (const look of [sourcesIn, likeliestPlans]) {
    for (const folder of folders) {
      const sources = look(folder);
      if (sources.length) return onlyOne(sources, folder);
    }
  }
  return onlyOne([], folders[0]);
}

export function recognise(path: string): Source {
  if (kindOf(path) !== 'folder') return { format: formatOf(path), path };
  const sources = sourcesIn(path);
  if (sources.length) return onlyOne(sources, path);
  const plans = likeliestPlans(path, true);
  const backlog = isBacklog(path) || basename(path) === 'tasks';
  return backlog && plans.every(({ format }) => format === 'checklist')
    ? { format: 'backlog', path }
    : onlyOne(plans, path);
}
