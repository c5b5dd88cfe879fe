import { isSeq } from 'yaml';
import type { Entry } from './nodes.ts';
import { dotted, type Path, type Report } from './report.ts';
import { keyNames, type Shape, settingsIn } from './shape.ts';
import { mistyped, quoted, spelled } from './spelling.ts';

const V2_SECTIONS = ['status_progression', 'workflows', 'status_flows', 'status_validation', 'auto_cascade'];

/** Keys that make a gate, with where they go. Anywhere else they are a slip of indentation, and a gate lost. */
const GATE_HOMES: Record<string, string> = {
  work_item_schemas: 'the top level',
  flows: 'the top level',
  notes: 'a schema or trait',
  default_traits: 'a schema',
  checks: 'a schema, trait or flow',
  approval: 'a schema, trait or flow',
  required: 'a note',
  independent: 'a note',
  verdict: 'a note',
  pin_gates: 'the top level',
};

function mistake({ key, value }: Entry, shape: Shape, path: Path): [message: string, fix: string] | undefined {
  const where = dotted(path);
  const known = keyNames(shape);
  const near = mistyped(key, known);
  if (near) return [`Unknown key ${quoted(key)} in ${where}. Did you mean "${near}"?`, `Rename it to "${near}".`];
  if (spelled(key.split(/[:=\s]/, 1)[0] ?? '', known)) {
    return [`${quoted(key)} in ${where} reads as one key.`, 'Write "key: value", with a space after the colon.'];
  }
  const gate = spelled(key, Object.keys(GATE_HOMES));
  if (!gate || (gate === 'notes' && !isSeq(value))) return undefined;
  return [`${quoted(key)} would gate nothing in ${where}.`, `Move it to ${GATE_HOMES[gate]}; check its indentation.`];
}

/** Keys that look like a mistyped or misplaced setting are errors; the rest are ignored with a warning. */
export function reportUnknownKeys(entries: Entry[], shape: Shape, path: Path, report: Report): void {
  const ignored: Entry[] = [];
  for (const entry of entries.filter(({ key }) => !key.startsWith('x-'))) {
    const error = mistake(entry, shape, path);
    if (error) report.error(entry.offset, ...error);
    else ignored.push(entry);
  }
  const v2 = path.length === 0 && ignored.find(({ key }) => spelled(key, V2_SECTIONS));
  if (v2) {
    const sections = ignored.slice(0, 20).map(({ key }) => quoted(key));
    report.warn(
      v2.offset,
      `These sections of a task-orchestrator v2 config have no effect here: ${sections.join(', ')}.`,
      'Items move through queue, work, review and terminal. Use work_item_schemas for what each step needs, flows and checks for gates by tag, and status_labels for status names.',
    );
    return;
  }
  for (const { key, offset } of ignored) {
    if (report.saturated) return;
    const fix = `Remove it, or use one of: ${settingsIn(shape)
      .map(([name]) => name)
      .join(', ')}.`;
    report.warn(offset, `Unknown key ${quoted(key)} in ${dotted(path)} is ignored.`, fix);
  }
}
