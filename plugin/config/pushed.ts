import type { Config, Problem } from '../rules/model/config.ts';
import { isRecord } from '../rules/model/freeform.ts';
import { buildConfig } from './build.ts';
import { readSettings } from './read.ts';
import { Abandoned, Report } from './report.ts';
import type { Settings } from './settings.ts';
import { asYaml } from './text.ts';
import { isBuildable } from './validate.ts';

/** The sections that can only add gates. */
const TAKEN = ['work_item_schemas', 'note_schemas', 'traits', 'flows', 'cascade'];

interface Pushed {
  /** There even where a check is unknown, as the file may have dropped one since the push. */
  config?: Config;
  ignoredSections: string[];
  /** The root that the text says it is for. */
  rootId?: string;
  problems: Problem[];
}

function build(settings: Settings, file: Config, report: Report): Config {
  // These stand in for the file's checks and traits, so that their names resolve.
  const checks = Object.fromEntries([...file.checks.keys()].map((name) => [name, { run: name }]));
  const lent = [...file.traits.keys()].filter((name) => !Object.hasOwn(settings.traits ?? {}, name));
  const traits = { ...Object.fromEntries(lent.map((name) => [name, {}])), ...settings.traits };
  const config = buildConfig({ ...settings, checks, traits }, report);
  for (const name of lent) config.traits.delete(name);
  config.checks.clear();
  return config;
}

/** Reads the config of one root item, which may name the checks and traits of `file`. */
export function parsePushed(text: string, file: Config): Pushed {
  const yaml = asYaml(text.replace(/^\uFEFF/, ''));
  const report = new Report(yaml);
  try {
    const read = readSettings(yaml, report);
    const sections = Object.entries(isRecord(read) ? read : {});
    const settings: unknown = Object.fromEntries(sections.filter(([name]) => TAKEN.includes(name)));
    const config = isBuildable(settings, report) ? build(settings, file, report) : undefined;
    const ignoredSections = sections.map(([name]) => name).filter((name) => !TAKEN.includes(name));
    const named = isRecord(read) && isRecord(read.project) ? read.project.rootId : undefined;
    return {
      config,
      ignoredSections,
      rootId: typeof named === 'string' ? named : undefined,
      problems: report.problems,
    };
  } catch (error) {
    if (error instanceof Abandoned) return { ignoredSections: [], problems: report.problems };
    throw error;
  }
}
