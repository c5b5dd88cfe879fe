import { Fault } from '../rules/text/fault.ts';

/** With the schema's prefix it must fit PostgreSQL's 63 bytes. */
const NAME = /^[\w-]{1,50}$/;

export const isPostgres = (store: string): boolean => /^postgres(ql)?:\/\//i.test(store);

const namedIn = (url: string): string | null => new URLSearchParams(url.split('?')[1]).get('project');

/** The URL names its project, so that a command which repeats the URL reaches the same items. */
export function withProject(url: string, project: string | undefined): string {
  if (!project || namedIn(url) !== null) return url;
  return `${url}${url.includes('?') ? '&' : '?'}project=${encodeURIComponent(project)}`;
}

export function projectOf(url: string): string {
  const name = namedIn(url) ?? 'default';
  if (NAME.test(name)) return name;
  throw new Fault(
    'CONFIG_ERROR',
    'A project is named by 1 to 50 letters, digits, - and _. Change ?project= in TASKORCH_DB, or TASKORCH_PROJECT.',
  );
}
