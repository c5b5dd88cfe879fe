import { clip } from '../../rules/text/text.ts';
import { libraryAt } from './library.ts';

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
    problems: problems.length ? problems : undefined,
    warning,
  }));
