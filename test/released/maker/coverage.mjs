const ROLES = 'queue work review blocked terminal';
const STATE = `touched round workdir startCommit commit hands approvals rejection sealed passed wasParent answersForFlow
  movedOut wanted permit overridden formerHolders leased imported deletedWith deletedFrom`;
const HISTORY = `created updated deleted restored imported moved refused cascade note note-deleted note-renamed dependency
  dependency-removed check approved rejected override refill claimed released config root-config plan autopilot hand-back
  token`;

/** Throws unless an export holds every role, every field of an item's state and every kind of history entry. */
export function requireCoverage(exported) {
  const records = exported
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const all = (record) => records.filter((one) => one.record === record);
  const absent = (wanted, found) => wanted.split(/\s+/).filter((name) => !found.includes(name));
  const roles = all('item').map(({ role }) => role);
  const state = all('item').flatMap((item) => Object.keys(item.state ?? {}));
  const kinds = all('history').map(({ kind }) => kind);
  const missing = [...absent(ROLES, roles), ...absent(STATE, state), ...absent(HISTORY, kinds)];
  if (missing.length) throw new Error(`The store lacks ${missing.join(', ')}. Add a scene to scenario/fill.mjs.`);
}
