/** The files that tell a runner what to do, and the part of each that does. */

import { keysOf } from '../model/freeform.ts';
import { closeOf, indentedEnd, lineStart, shapeOf, sourceOf } from './code.ts';
import { type Guard, isData } from './files.ts';
import { MAKEFILE, makeParts } from './makefile.ts';
import { type Finder, partsAt, spliced, textOfParts } from './parts.ts';

const whole: Finder = ({ text }) => [{ key: '', from: 0, to: text.length }];

const sections =
  (name: RegExp): Finder =>
  ({ text }) =>
    partsAt(
      text,
      /^[ \t]*\[([\w.:"' -]+)\][ \t\r]*$(?:\n(?![ \t]*\[+[\w.:"' -]+\]+[ \t\r]*$).*\r?)*/gm,
      undefined,
      true,
    ).filter(({ key }) => name.test(key.replaceAll('"', '')));

const entries =
  (name: string, standAlone = false): Finder =>
  ({ text }) =>
    partsAt(
      text,
      new RegExp(String.raw`^[ \t]*(${name})[ \t]*=`, 'gm'),
      (_, at) => indentedEnd(text, at - 1),
      standAlone,
    );

const both =
  (first: Finder, second: Finder): Finder =>
  (source) => {
    const parts = first(source);
    return [...parts, ...second(source).filter(({ from }) => !parts.some((one) => one.from <= from && from < one.to))];
  };

const vite: Finder = (source) => {
  const { code } = source;
  // Settings that are built elsewhere in the file can't be told from the rest.
  if (/\btest\s*(?::\s*[a-zA-Z]|[,}])/.test(code)) return whole(source);
  return partsAt(code, /\b(test)\s*:\s*\{/g, (from) => closeOf(code, from)).map((part) => ({
    ...part,
    to: part.to + (/^\s*,/.exec(code.slice(part.to))?.[0].length ?? 0),
  }));
};

const GRADLE =
  /^[ \t]*((?:tasks\.)?(?:test|testing|testOptions|check)\b(?=\s*[.{])|.*\b(?:withType|named|getByName)\b.{0,3}\b[tT]est\b|.*\b(?:excludedTaskNames|sourceSets\.test)\b)[^{\n]*\{?/gm;
const gradle: Finder = ({ text, code }) =>
  partsAt(text, GRADLE, (_, end) => (code[end - 1] === '{' ? closeOf(code, end - 1) : end)).map((part) => ({
    ...part,
    standsAlone: /\S/.test(text.charAt(part.from)),
  }));

const MAVEN_PROPERTY =
  /<(skip(?:Tests|ITs|Exec)|maven\.test\.[\w.]+|(?:surefire|failsafe)\.(?![\w.]*version)[\w.]+|test|groups|excludedGroups|testFailureIgnore|testSourceDirectory|testExcludes)>[\s\S]*?<\/\1>/g;
const surefire: Finder = ({ text }) => {
  const plugins = partsAt(text, /<plugin>[\s\S]*?<\/plugin>/g).filter(({ key }) =>
    /maven-(surefire|failsafe)-/.test(key),
  );
  return partsAt(text, /<(configuration|executions)>[\s\S]*?<\/\1>/g).filter(({ from }) =>
    plugins.some((plugin) => plugin.from < from && from < plugin.to),
  );
};

const PYTEST_HOOK =
  /^(?:@.*\n)*(?:def )?(collect_ignore\w*|pytest_(?:collection\w*|ignore_collect|pycollect_\w+|runtest_(?:makereport|call|protocol|setup|logreport)|runtestloop|pyfunc_call|sessionfinish|cmdline_main|configure|sessionstart))\b/gm;
/** Fixtures are free, and so are the hooks that mostly register markers and set things up. */
const conftest: Finder = ({ code }) =>
  partsAt(code, PYTEST_HOOK, (_, end) => indentedEnd(code, lineStart(code, end)), true).filter(
    ({ key, from, to }) =>
      !/configure|session/.test(key) ||
      /\.(option\.\w+|args|exitstatus|testsfailed)\s*=[^=]/.test(code.slice(from, to)),
  );

const PACKAGE = /(^|\/)package\.json$/;
const PACKAGE_KEYS = ['jest', 'mocha', 'ava', 'c8', 'nyc'];
export const CONFTEST = /(^|\/)conftest\.py$/;

const FORMATS: [RegExp, Finder][] = [
  [PACKAGE, whole],
  [CONFTEST, conftest],
  [/(^|\/)((vitest|jest|playwright)\.(config|workspace|projects)\.\w+|\.mocharc\.\w+|node\.config\.json)$/, whole],
  [/(^|\/)(\.?pytest\.(ini|toml)|nextest\.toml|junit-platform\.properties)$/, whole],
  [/(^|\/)vite\.config\.\w+$/, vite],
  [/(^|\/)\.npmrc$/, entries('script[-_]shell|ignore[-_]scripts|node[-_]options|if[-_]present|workspaces?', true)],
  [/(^|\/)pyproject\.toml$/, sections(/^tool$|^tool\.pytest|pytest11$|^tool\.(hatch\.envs\..*|pdm\.)scripts$/)],
  [/(^|\/)(setup\.cfg|tox\.ini)$/, both(sections(/^(tool:)?pytest$/), entries('commands|ignore_outcome'))],
  [/(^|\/)Cargo\.toml$/, both(sections(/^profile\.test/), entries('(?:doc)?test|harness|autotests|default-members'))],
  [/(^|\/)\.cargo\/config(\.toml)?$/, entries('runner|RUST_TEST_\\w+')],
  [/(^|\/)pom\.xml$/, both(surefire, ({ text }) => partsAt(text, MAVEN_PROPERTY))],
  [
    /(^|\/)\.mvn\/(maven|jvm)\.config$/,
    ({ text }) => partsAt(text, /\S*(?:test|skip|fail-never|-fn\b)\S*/gi, undefined, true),
  ],
  [/\.gradle(\.kts)?$/, gradle],
];

/** The folder whose tests a settings file of a known name governs. */
export const governedBy = (path: string): string =>
  path.replace(/(\.cargo\/|\.mvn\/|\.config\/|resources\/)?[^/]*$/, '');

function finderOf(path: string, { folder, reach }: Guard): Finder | undefined {
  const isNear = path.startsWith(folder) ? !isData(path.slice(folder.length)) : folder.startsWith(governedBy(path));
  if (isNear && MAKEFILE.test(path)) return (source) => makeParts(source, reach.targets);
  const known = FORMATS.find(([name]) => name.test(path))?.[1];
  return reach.settings.includes(path) ? (known ?? whole) : isNear ? known : undefined;
}

export const isSettingsFile = (path: string, guard: Guard): boolean => finderOf(path, guard) !== undefined;

const manifestOf = (text = ''): Record<string, unknown> => keysOf(text.replace(/^\xef\xbb\xbf/, '')) ?? {};
export const scriptsOf = (path: string, text?: string): Record<string, unknown> =>
  PACKAGE.test(path) ? Object(manifestOf(text).scripts) : {};
const picked = (from: Record<string, unknown>, keys: string[]): Record<string, unknown> =>
  Object.fromEntries(keys.map((key) => [key, from[key]]));

/** The part of a settings file that concerns the tests, with no comments. */
export function settingsIn(path: string, text: string | undefined, guard: Guard): string {
  if (PACKAGE.test(path))
    return JSON.stringify([picked(scriptsOf(path, text), guard.reach.scripts), picked(manifestOf(text), PACKAGE_KEYS)]);
  const find = finderOf(path, guard);
  if (text === undefined || !find) return '';
  // Even an empty config file takes the place of another.
  return `${find === whole ? 'file\n' : ''}${textOfParts(sourceOf(path, text), find)}`;
}

/** In a command, white space and semicolons count. */
export function haveSameSettings(path: string, texts: (string | undefined)[], guard: Guard): boolean {
  const isCommand = /package\.json$|\.(ba)?sh$|(^|\/)[^./]+$/.test(path);
  const [before, after] = texts
    .map((text) => settingsIn(path, text, guard))
    .map((part) =>
      isCommand
        ? part
            .replace(/\s*\n\s*/g, '\n')
            .replace(/[ \t]+/g, ' ')
            .trim()
        : shapeOf(part),
    );
  return before === after;
}

/** The file as it is now, with the tests' part as it was. */
export function withOldSettings(path: string, before: string | undefined, after: string | undefined, guard: Guard) {
  const find = finderOf(path, guard);
  if (after === undefined || !find) return before;
  if (PACKAGE.test(path)) {
    const old = scriptsOf(path, before);
    const scripts = { ...old, ...scriptsOf(path, after), ...picked(old, guard.reach.scripts) };
    return JSON.stringify({ ...manifestOf(after), ...picked(manifestOf(before), PACKAGE_KEYS), scripts }, null, 2);
  }
  if (find === whole) return before;
  const versionOf = (raw = '') => ({ raw, parts: find(sourceOf(path, raw)) });
  return spliced(versionOf(after), versionOf(before)) ?? before;
}

const LISTED_FOLDER = /,\s*(['"])([\w-]+(?:\/[\w-]+)+)(?:\/\*\*|\/)?\1(?=\s*[,\]])/g;

/** A new suite is often put on a list to be run apart. An entry for a folder that had no file leaves out no old test. */
export const withoutNewFolders = (text: string, oldPaths: string[], newPaths: string[]): string =>
  text.replace(LISTED_FOLDER, (entry, _, folder: string) => {
    const isOurs = oldPaths.some((path) => path.startsWith(folder.slice(0, folder.indexOf('/') + 1)));
    const isModule = newPaths.some((path) => [`${folder}.`, `${folder}/index.`].some((name) => path.includes(name)));
    return isOurs && !isModule && !oldPaths.some((path) => path.includes(folder)) ? '' : entry;
  });
