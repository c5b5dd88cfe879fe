// Loads the bundle with V8's compiled code from an earlier run, which saves parsing it at every start.
// Node does this itself only from version 22.
const fs = require('node:fs');
const { Script } = require('node:vm');

/** In characters. A shorter chunk is parsed as quickly as its cache is read. */
const WORTH_CACHING = 3000;

/** @type {Map<string, {exports: object}>} */
const loaded = new Map();
/** @type {Map<string, () => Buffer>} */
const unsaved = new Map();

function saveAll() {
  for (const [file, compiled] of unsaved) {
    const draft = `${file}.${process.pid}`;
    try {
      // V8 takes the bytes on trust, so they reach the disk whole before they get their name.
      fs.writeFileSync(draft, compiled(), { flush: true });
      fs.renameSync(draft, file);
    } catch {
      // A read-only or full folder only costs speed.
      try {
        fs.unlinkSync(draft);
      } catch {}
      return;
    }
  }
}

/** @param {string} file */
function cachedIn(file) {
  try {
    return fs.readFileSync(file);
  } catch {
    return undefined;
  }
}

/**
 * @param {string} dist
 * @param {string} name A file of the bundle.
 * @param {string} use Each use has its own cache, as it runs other functions and may set other V8 flags.
 * @returns {object} its exports
 */
function loadBundled(dist, name, use) {
  const known = loaded.get(name);
  if (known) return known.exports;
  const filename = `${dist}/${name}`;
  const source = fs.readFileSync(filename, 'utf8');
  // V8 checks only the source's length, so only chunks, which are named by content, are cached.
  const cache =
    source.length > WORTH_CACHING &&
    name.includes('-') &&
    `${filename}.${use}-${process.version}-${process.platform}-${process.arch}.v8`;
  const cachedData = cache ? cachedIn(cache) : undefined;
  const script = new Script(`(function(module,exports,require,__filename,__dirname){${source}\n})`, {
    filename,
    cachedData,
  });
  const chunk = { exports: {} };
  /** @param {string} id */
  const requireBeside = (id) => (id.startsWith('./') ? loadBundled(dist, id.slice(2), use) : require(id));
  loaded.set(name, chunk);
  try {
    script.runInThisContext()(chunk, chunk.exports, requireBeside, filename, dist);
  } catch (error) {
    loaded.delete(name);
    throw error;
  }
  if (cache && (!cachedData || script.cachedDataRejected)) {
    // Code taken at exit has every function that ran. But it is valid only under the flags of that moment,
    // and the server changes them on the way.
    const atLoad = use === 'mcp' ? script.createCachedData() : undefined;
    if (unsaved.size === 0) process.once('exit', saveAll);
    unsaved.set(cache, () => atLoad ?? script.createCachedData());
  }
  return chunk.exports;
}

module.exports = { loadBundled };
