import { readChecklist } from './formats/checklist.ts';
import { REQUIREMENTS, readKiro } from './formats/kiro.ts';
import { readOpenSpec } from './formats/openspec.ts';
import { readRalph } from './formats/ralph.ts';
import { hasTaskId, readSpecKit } from './formats/spec-kit.ts';
import { readSuperpowers } from './formats/superpowers.ts';
import type { PlanFile, PlanFormat } from './plan-file.ts';
import { planName } from './plan-name.ts';
import { detailsOf, entriesOf, keysOf } from './reading/entries.ts';
import { numbered, taskHeading } from './reading/labels.ts';
import { type Line, linesOf } from './reading/lines.ts';
import type { Reading } from './reading/node.ts';
import { settleLinks } from './reading/settle-links.ts';

const MARKDOWN_READERS = {
  'spec-kit': readSpecKit,
  openspec: readOpenSpec,
  kiro: readKiro,
  superpowers: readSuperpowers,
  checklist: readChecklist,
};

/** A tool's own folder decides, so that an edit does not change the format. Elsewhere the text does. */
function markdownFormat(lines: Line[], path: string): keyof typeof MARKDOWN_READERS {
  const folders = path.split(/[\\/]/);
  const prose = lines.filter(({ quoted }) => !quoted);
  const boxes = prose.flatMap(({ box, indent }) => (box && indent < 2 ? box.text : []));
  const headings = prose.flatMap(({ heading }) => heading?.text ?? []);
  const most = (count: number): boolean => count > 0 && count * 2 >= boxes.length;
  const withIds = boxes.filter(hasTaskId).length;
  const taskIds = headings.flatMap((text) => taskHeading(text)?.id ?? []);
  const says = (pattern: RegExp): boolean => prose.some(({ text }) => pattern.test(text));

  if (folders.at(-4) === '.kiro' && boxes.length) return 'kiro';
  if (folders.includes('openspec') && folders.at(-1) === 'tasks.md') return 'openspec';
  if (most(withIds) || (withIds && folders.at(-3) === 'specs') || headings.filter(hasTaskId).length > 1)
    return 'spec-kit';
  const isSuperpowers = folders.at(-2) === 'plans' || says(/REQUIRED SUB-SKILL|^\*\*Goal:\*\*|\] \*\*Step \d/);
  if (taskIds.length && isSuperpowers) return 'superpowers';
  if (/^(?:todo|@?fix_plan)\.md$/i.test(folders.at(-1) ?? '') && boxes.length) return 'checklist';
  const ids = boxes.flatMap((text) => numbered(text).id ?? []);
  if (most(ids.length)) return says(REQUIREMENTS) || ids.some((id) => !id.includes('.')) ? 'kiro' : 'openspec';
  if (taskIds.length) return taskIds.some((id) => id.includes('.')) || boxes.length ? 'openspec' : 'superpowers';
  return 'checklist';
}

function planOf(format: PlanFormat, { root, links, warnings, identity }: Reading, path: string): PlanFile {
  const keys = keysOf(root);
  const title = root.title.replace(/^(?:Implementation )?(?:Tasks|Plan)(?:: |$)/i, '') || planName(path, identity);
  return {
    format,
    title,
    description: detailsOf(root),
    identity,
    tags: root.tags,
    entries: entriesOf(root, keys),
    links: settleLinks(links, keys, warnings),
    warnings,
  };
}

/** The plan in a text, or undefined if it has no task. `path` helps to tell the format, and names an untitled plan. */
export function readPlan(text: string, path: string): PlanFile | undefined {
  if (/\.json$/i.test(path) || /^\s*(?:\{\s*"|\[\s*\{)/.test(text)) {
    const reading = readRalph(text);
    return reading?.root.children.length ? planOf('ralph', reading, path) : undefined;
  }
  const { lines, warnings } = linesOf(text);
  const format = markdownFormat(lines, path);
  const reading = MARKDOWN_READERS[format](lines);
  if (reading.root.children.length === 0) return undefined;
  return planOf(format, { ...reading, warnings: warnings.concat(reading.warnings) }, path);
}
