import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { packageRoot } from '../../project/installation.ts';
import { isRecord } from '../../rules/model/freeform.ts';
import { unlessEmpty } from '../../rules/model/lists.ts';
import { decodeText } from '../../rules/text/decode.ts';
import { invalid, messageOf } from '../../rules/text/fault.ts';
import { LIMITS } from '../../rules/text/limits.ts';
import { clip } from '../../rules/text/text.ts';
import { valueIn } from './syntax.ts';
import type { Template, TemplateFile } from './types.ts';
import { schemaProblems } from './validate.ts';

const FOLDER = '.taskorchestrator/templates';
const EXTENSION = /\.(jsonc?|ya?ml)$/i;
const MAX_BYTES = 1024 * 1024;
const MAX_ENTRIES = 5000;
const GUESSED = 'The file is not UTF-8, so it was read as Windows-1252. If its text looks wrong, save it as UTF-8.';

export type Library = Map<string, TemplateFile>;

function readTemplate(file: string, name: string): TemplateFile {
  const id = name.replace(EXTENSION, '');
  try {
    const stats = statSync(file);
    if (!stats.isFile()) throw invalid('It is not a regular file.');
    if (stats.size > MAX_BYTES) throw invalid('The file is over 1 MiB. Split it, and join the parts with templateRef.');
    const { text, encoding } = decodeText(readFileSync(file));
    const value = valueIn(text, /\.jsonc?$/i.test(name));
    const problems = schemaProblems(value);
    return {
      id: isRecord(value) && typeof value.id === 'string' ? clip(value.id, LIMITS.name) : id,
      template: problems.length ? undefined : (value as Template),
      problems,
      warning: encoding.startsWith('utf') ? undefined : GUESSED,
    };
  } catch (error) {
    return { id, problems: [clip(messageOf(error), 400)] };
  }
}

/** The templates in and below a folder, by their paths from it. Links are followed, to each folder once. */
function filesIn(top: string): Map<string, TemplateFile> {
  const found = new Map<string, TemplateFile>();
  const seen = new Set<string>();
  const names = existsSync(top) ? [''] : [];
  for (const name of names) {
    if (names.length > MAX_ENTRIES)
      throw invalid(`${FOLDER} holds over ${MAX_ENTRIES} files. Keep only templates there.`);
    const file = path.join(top, name);
    try {
      if (!existsSync(file) || !statSync(file).isDirectory()) {
        if (EXTENSION.test(name)) found.set(name, readTemplate(file, name));
      } else if (!seen.has(realpathSync(file))) {
        seen.add(realpathSync(file));
        for (const entry of readdirSync(file).sort())
          if (!entry.startsWith('.')) names.push(path.posix.join(name, entry));
      }
    } catch (error) {
      found.set(name, { id: `${name}/`, problems: [messageOf(error)] });
    }
  }
  return found;
}

/** The project's templates, then the built-in ones that they do not replace. A broken file replaces one too. */
export function libraryAt(home: string): Library {
  const library: Library = new Map();
  for (const [name, entry] of filesIn(path.join(home, FOLDER))) {
    const file = `${FOLDER}/${name}`;
    const twin = library.get(entry.id);
    if (twin) {
      twin.template = undefined;
      twin.problems.push(`${file} has the same id. Change one of them.`);
    } else library.set(entry.id, { ...entry, file });
  }
  for (const entry of filesIn(path.join(packageRoot, 'schemas', 'templates')).values())
    if (!library.has(entry.id)) library.set(entry.id, entry);
  return library;
}

/** What a caller needs to choose a template and fill it in. A file that can't be used says why. */
export const templatesAt = (home: string): object[] =>
  [...libraryAt(home).values()].map(({ id, file, template, problems, warning }) => ({
    id,
    name: template?.name && clip(template.name, 200),
    description: template?.description && clip(template.description, 500),
    source: file ?? 'built-in',
    tags: template?.tags,
    tasks: template?.tasks.length,
    variables: template?.variables?.map(({ required, ...variable }) => ({
      ...variable,
      required: (required && variable.default === undefined) || undefined,
    })),
    problems: unlessEmpty(problems),
    warning,
  }));
