// The bundle holds copies of libraries, whose licences ask that their notices travel with it.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

export const NOTICES = 'THIRD-PARTY-NOTICES.txt';
const CARRIED = 'build/3rd-party-licenses';
const PACKAGE_FOLDER = /^.*node_modules\/(@[^/]+\/)?[^/]+/;

/** @param {string} folder */
function noticeOf(folder) {
  /** @param {string} file */
  const read = (file) => readFileSync(path.join(folder, file), 'utf8');
  const { name, version, license } = JSON.parse(read('package.json'));
  const files = readdirSync(folder).sort();
  const texts = files.filter((file) => /^(licen[cs]e|copying|notice)/i.test(file)).map(read);
  // zx carries copies of other libraries, and lists them here.
  if (existsSync(path.join(folder, CARRIED))) texts.push(read(CARRIED));
  // Some packages keep their licence at the end of their README.
  const readme = files.find((file) => /^readme/i.test(file));
  const text = texts.join('\n') || (readme && /^#+ licen[cs]e\s(.*copyright.*)/ims.exec(read(readme))?.[1]);
  if (!text) throw new Error(`${name} has no licence text to ship with the bundle. Use another library or version.`);
  return `${name} ${version} (${license})\n\n${text.trim()}\n`;
}

/**
 * The licence of every package that one of `inputs` belongs to.
 * @param {string} root
 * @param {string[]} inputs Paths from the root, with forward slashes.
 */
export function notices(root, inputs) {
  const folders = new Set(inputs.flatMap((input) => PACKAGE_FOLDER.exec(input)?.[0] ?? []));
  const parts = [...folders].sort().map((folder) => noticeOf(path.resolve(root, folder)));
  return ['The files in this folder include parts of these libraries.\n', ...parts].join(`\n${'-'.repeat(80)}\n`);
}
