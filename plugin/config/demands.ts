import type { ApprovalPoint, Demands, NoteRule, Schema, Trait } from '../rules/model/config.ts';
import type { References } from './references.ts';
import { dotted, type Path, type Report } from './report.ts';
import type { ApprovalSetting, DemandSettings, NoteSettings, SchemaSettings, Settings } from './settings.ts';
import { fold, quoted } from './spelling.ts';

export function approvalPoints(setting: ApprovalSetting | undefined): ApprovalPoint[] {
  if (!setting) return [];
  if (setting === 'both') return ['start', 'finish'];
  return [setting === true ? 'finish' : setting];
}

export function checkRange(min: number | undefined, max: number | undefined, path: Path, report: Report): void {
  if (min === undefined || max === undefined || min <= max) return;
  report.error(path, `${dotted(path)} has a minimum of ${min}, above its maximum of ${max}.`, 'Change one of them.');
}

/** Claude Code's own commands, which an agent would run in place of a skill of the same name. */
const BUILT_IN =
  /^\/?(agents|clear|compact|config|context|debug|doctor|help|hooks|init|loop|memory|model|plan|review|run|status)$/;

function warnOfBuiltIn(skill: string, path: Path, report: Report): void {
  if (!BUILT_IN.test(skill.toLowerCase())) return;
  const message = `The skill ${quoted(skill)} is the name of a Claude Code built-in, which would be run for this note.`;
  report.warn(path, message, 'Give the full name of the skill that you mean, such as "review-quality", or remove it.');
}

function noteRules(notes: NoteSettings[], path: Path, references: References): NoteRule[] {
  const { report } = references;
  const keys = new Set<string>();
  return notes.map(({ independent_of: seats, skill: skills = [], ...note }, index) => {
    const at = [...path, index];
    if (keys.has(note.key)) {
      report.error(at, `The note ${quoted(note.key)} is in ${dotted(path)} twice.`, 'Rename or remove one of them.');
    }
    keys.add(note.key);
    checkRange(note.minLength, note.maxLength, at, report);
    for (const skill of skills) warnOfBuiltIn(skill, [...at, 'skill'], report);
    const rule: NoteRule = { required: false, ...note };
    if (skills.length) rule.skill = skills.join(', ');
    if (note.seat) rule.seat = references.seats([note.seat], [...at, 'seat'])[0];
    if (seats) rule.independentOf = references.seats(seats, [...at, 'independent_of']);
    return rule;
  });
}

function demands(settings: DemandSettings, path: Path, references: References): Demands {
  return {
    notes: noteRules(settings.notes ?? [], [...path, 'notes'], references),
    checks: references.checks(settings.checks, [...path, 'checks']),
    approval: approvalPoints(settings.approval),
    seats: (settings.seats ?? []).map(({ reads_exclude: readsExclude, ...seat }) =>
      readsExclude ? { ...seat, readsExclude } : seat,
    ),
  };
}

function schema(settings: SchemaSettings, path: Path, references: References): Omit<Schema, 'name'> {
  const { summary } = settings;
  checkRange(summary?.minLength, summary?.maxLength, [...path, 'summary'], references.report);
  return {
    lifecycle: settings.lifecycle ?? 'auto',
    defaultTraits: references.traits(settings.default_traits, [...path, 'default_traits']),
    ...(settings.fail_first && { failFirst: true }),
    ...(summary && { summary: { ...summary } }),
    ...demands(settings, path, references),
  };
}

function sectionSchemas(settings: Settings, section: 'work_item_schemas' | 'note_schemas', references: References) {
  const written = settings[section] ?? {};
  const entries: [names: string[], body: SchemaSettings, path: Path][] = Array.isArray(written)
    ? written.map((body, index) => [body.tags, body, [section, index]])
    : Object.entries(written).map(([name, body]) => [[name], body, [section, name]]);
  const schemas = new Map<string, Schema>();
  for (const [names, body, path] of entries) {
    const built = schema(body, path, references);
    for (const name of new Set(names.map((name) => (fold(name) === 'default' ? 'default' : name)))) {
      if (schemas.has(name)) {
        references.report.error(path, `${section} has two schemas for ${quoted(name)}.`, 'Merge them, or remove one.');
      }
      schemas.set(name, { name, ...built });
    }
  }
  return schemas;
}

export function buildSchemas(settings: Settings, references: References): Map<string, Schema> {
  const schemas = sectionSchemas(settings, 'work_item_schemas', references);
  for (const [name, older] of sectionSchemas(settings, 'note_schemas', references)) {
    if (!schemas.has(name)) schemas.set(name, older);
    else {
      const message = `${quoted(name)} in note_schemas is ignored: work_item_schemas has a schema of that name.`;
      references.report.warn(['note_schemas', name], message, 'Move its notes there, or remove it.');
    }
  }
  return schemas;
}

export function buildTraits(settings: Settings, references: References): Map<string, Trait> {
  const traits = new Map<string, Trait>();
  for (const [name, body] of Object.entries(settings.traits ?? {})) {
    const path = ['traits', name];
    const resources = (body.resources ?? []).map((use, index) => ({
      mode: 'exclusive' as const,
      ...use,
      key: references.resource(use.key, [...path, 'resources', index]),
    }));
    traits.set(name, { name, ...demands(body, path, references), resources, dispatch: body.dispatch ?? {} });
  }
  return traits;
}
