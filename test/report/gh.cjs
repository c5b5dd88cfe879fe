// Stands in for gh. It knows only flags that gh's manual lists, and keeps its pull requests in $GH_STATE.
const { existsSync, readFileSync, writeFileSync } = require('node:fs');
const { execFileSync } = require('node:child_process');
const { parseArgs } = require('node:util');

const FLAGS = {
  'auth status': '',
  'pr list': 'repo= head= base= state= limit= json=',
  'pr create': 'repo= head= base= title= body= body-file= draft',
  'pr edit': 'repo= title= body= body-file=',
  'pr ready': 'repo= undo',
};
const FIELDS = ['url', 'isDraft', 'isCrossRepository'];
const { GH_STATE, GH_REMOTE, GH_FAULT } = process.env;

function fail(message) {
  process.stderr.write(`${message}\n`);
  process.exit(1);
}

const command = process.argv.slice(2, 4).join(' ');
if (!(command in FLAGS)) fail(`unknown command "${command}"`);
const options = Object.fromEntries(
  FLAGS[command].split(' ').map((flag) => [flag.replace('=', ''), { type: flag.endsWith('=') ? 'string' : 'boolean' }]),
);
const args = process.argv.slice(4);
// As gh does, it takes the word after a flag for its value even if that begins with a dash.
for (let at = 0; at < args.length; at++)
  if (options[args[at].slice(2)]?.type === 'string') args.splice(at, 2, `${args[at]}=${args[at + 1]}`);
const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
if (GH_FAULT === 'signed-out') fail('You are not logged into any GitHub hosts.');

const requests = existsSync(GH_STATE) ? JSON.parse(readFileSync(GH_STATE, 'utf8')) : [];
const named = () => requests.find(({ url }) => url === positionals[0]) ?? fail('no pull requests found');
function body() {
  const text = values.body ?? readFileSync(values['body-file'] === '-' ? 0 : values['body-file'], 'utf8');
  return text.length > 65_536 ? fail('Body is too long') : text;
}

if (command === 'pr list') {
  const fields = values.json.split(',');
  if (fields.some((field) => !FIELDS.includes(field))) fail('Unknown JSON field');
  process.stdout.write(
    JSON.stringify(
      requests.filter(({ head }) => head === values.head),
      fields,
    ),
  );
} else if (command === 'pr create') {
  const { head, base, title, repo, draft = false } = values;
  if (GH_FAULT === 'down') fail('HTTP 502');
  if (GH_FAULT === 'no-drafts' && draft) fail('Draft pull requests are not supported in this repository.');
  if (!title) fail('must provide `--title` and `--body` when not running interactively');
  if (requests.some((one) => one.head === head)) fail(`a pull request for branch "${head}" already exists`);
  for (const branch of [head, base])
    execFileSync('git', ['-C', GH_REMOTE, 'rev-parse', '--verify', `refs/heads/${branch}`]);
  const url = `https://github.example/team/app/pull/${requests.length + 1}`;
  requests.push({ url, head, base, title, repo, body: body(), isDraft: draft, isCrossRepository: false });
  process.stdout.write(`${url}\n`);
} else if (command === 'pr edit') named().body = body();
else if (command === 'pr ready') named().isDraft = Boolean(values.undo);
writeFileSync(GH_STATE, JSON.stringify(requests));
