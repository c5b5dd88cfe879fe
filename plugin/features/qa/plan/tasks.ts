import type { Config } from '../../../rules/model/config.ts';
import { type Item, type Note, phaseOf } from '../../../rules/model/item.ts';
import { contributionsTo, roundOf } from '../../../rules/model/state.ts';
import { characters, clip, some } from '../../../rules/text/text.ts';
import type { Finding } from '../finding.ts';
import { findingOn } from '../finding.ts';
import { placeholdersIn } from '../placeholders.ts';
import { DOMAINS, domainsSpanned, domainTagsOf, hasTag } from './domains.ts';

const AGENT_NAME = /^(?:[a-z]+-){1,2}(?:engineer|developer|specialist|architect|writer)$|^(?:implementer|reviewer)$/;

function* tagFindings(task: Item, config: Config): Generator<Finding> {
  const finding = findingOn(task);
  const domains = domainTagsOf(task);
  if (domains.length > 1) {
    yield finding('domain-tag', 'ALERT', domains.join(', '), 'one domain tag', 'Split it, or keep one tag.');
  } else if (domains.length === 0 && ![...config.agents.keys()].some((tag) => hasTag(task, tag))) {
    yield finding('domain-tag', 'WARN', 'no domain tag', `one of ${DOMAINS.join(', ')}`, 'Add the tag.');
  }
  const spanned = domains.length > 1 ? [] : domainsSpanned(task);
  if (spanned.length) yield finding('cross-domain', 'INFO', spanned.join('; '), 'one domain', 'Split it by domain.');
  const agents = new Set([...config.agents.values()].map((agent) => agent.toLowerCase().split(':').at(-1)));
  const named = task.tags.filter((tag) => {
    const lower = tag.toLowerCase();
    if (DOMAINS.includes(lower) || config.agents.has(lower)) return false;
    const name = lower.slice(lower.lastIndexOf(':') + 1).replaceAll(' ', '-');
    return agents.has(name) || AGENT_NAME.test(name);
  });
  if (named.length) {
    const found = clip(some(named), 120);
    yield finding('agent-name-as-tag', 'INFO', found, 'no agent names', 'Remove it: the domain tag picks the agent.');
  }
}

function* sizeFindings(task: Item, notes: Note[], config: Config): Generator<Finding> {
  const finding = findingOn(task);
  const range = config.qa.descriptionLength;
  const { min = Math.min(200, range?.max ?? 200), max = Math.max(600, min) } = range ?? {};
  const length = characters(task.description?.trim() ?? '');
  const wanted = `${min} to ${max} characters`;
  const inNotes = notes.reduce((sum, note) => sum + characters(note.body.trim()), 0);
  const say = 'Say what to build, where, and how to tell that it is done.';
  if (length === 0 && min > 0) yield finding('description-length', 'WARN', 'no description', wanted, say);
  // A brief carries the queue notes too, so they make up for a short description.
  else if (length + inNotes < min) yield finding('description-length', 'INFO', `${length} characters`, wanted, say);
  else if (length > max) {
    yield finding('description-length', 'INFO', `${length} characters`, wanted, 'Move the detail to a queue note.');
  }
  const { complexity } = task;
  if (complexity === null || task.children > 0) return;
  if (complexity >= 9) {
    yield finding('complexity', 'WARN', `${complexity}`, '3 to 8', `Split it into ${Math.ceil(complexity / 3)} tasks.`);
  } else if (complexity <= 2) {
    yield finding('complexity', 'INFO', `${complexity}`, '3 to 8', 'Merge it into a neighbouring task.');
  }
}

export const taskFindings = (task: Item, notes: Note[], config: Config): Finding[] => [
  ...tagFindings(task, config),
  ...sizeFindings(task, notes, config),
];

/** The rules for parents and tasks alike. */
export function* textFindings(item: Item, notes: Note[]): Generator<Finding> {
  const finding = findingOn(item);
  const own = { key: undefined, body: `${item.title}\n\n${item.description ?? ''}` };
  // The request is the user's own words, which nobody should edit.
  for (const { key, body } of [own, ...notes.filter((note) => note.key !== 'request')]) {
    const left = placeholdersIn(body);
    if (left.length === 0) continue;
    const found = clip(some(left, 3), 160);
    yield { ...finding('placeholder', 'INFO', found, 'no template text', 'Fill it in or remove it.'), noteKey: key };
  }
  if (
    item.summary.trim() &&
    phaseOf(item) === 'queue' &&
    !roundOf(item) &&
    !contributionsTo(item).some(({ note }) => !note)
  ) {
    const fix = 'Move it to the description: a summary reports finished work.';
    yield finding('early-summary', 'WARN', clip(item.summary, 60), 'no summary before work starts', fix);
  }
}
