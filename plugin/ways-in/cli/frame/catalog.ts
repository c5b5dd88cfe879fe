interface Flag {
  help: string;
  /** The placeholder of its value; a flag without one is a switch. */
  value?: string;
}

export interface CommandSpec {
  summary: string;
  /** Positional arguments; those in brackets are optional, and `...` takes any number. */
  args?: string[];
  flags?: Record<string, Flag>;
  examples: string[];
}

const json: Flag = { help: 'print JSON' };
const reason: Flag = { value: 'TEXT', help: 'why; it is required, and goes into the history' };

/** As the help lists them. A command is run by the file of its name in its group's folder under `commands/`. */
export const GROUPS = [
  { folder: 'setup', title: 'Set up', names: ['init', 'demo', 'schemas', 'doctor', 'completion'] },
  { folder: 'work', title: 'Hand over a plan', names: ['run'] },
  {
    folder: 'follow',
    title: 'Follow the work',
    names: ['status', 'next', 'show', 'diff', 'report', 'search', 'graph', 'log'],
  },
  {
    folder: 'decide',
    title: 'Decide',
    names: ['approve', 'reject', 'override', 'waive', 'refill', 'release', 'trust', 'token'],
  },
  { folder: 'transfer', title: 'Move in and out', names: ['import', 'export', 'backup'] },
  {
    folder: 'connect',
    title: 'Connect agents and scripts',
    names: ['attest', 'mcp', 'serve', 'call', 'hook', 'statusline'],
  },
];

export const folderOf = (name: string): string | undefined => GROUPS.find(({ names }) => names.includes(name))?.folder;

export const CATALOG: Record<string, CommandSpec> = {
  init: {
    summary: "Write a config whose check is the project's own test command",
    flags: {
      preset: { value: 'NAME', help: 'solo, team or strict' },
      client: { value: 'NAME', help: 'also set up codex, gemini, opencode, cursor, vscode or claude-desktop' },
      'allow-tools': { help: "also let Claude Code call the plugin's tools without asking" },
      wait: { value: 'SECONDS', help: 'how long to try each test command in a terminal (60); 0 runs none' },
      json,
    },
    examples: ['init', 'init --preset team', 'init --client cursor'],
  },
  schemas: {
    summary: "Show or validate the config's schemas, traits, flows and checks",
    args: ['[view|validate]', '[NAME]'],
    flags: { json },
    examples: ['schemas', 'schemas view bug-fix', 'schemas validate --json'],
  },
  demo: { summary: 'Take a feature through its gates in a scratch repository', examples: ['demo'] },
  run: {
    summary: 'Have agents work through a plan unattended, onto a branch',
    args: ['[ID]'],
    flags: {
      agent: { value: 'NAME', help: "claude, codex, gemini, opencode, or one of the config's runners" },
      'agent-command': { value: 'CMD', help: "any command; it runs in the item's folder with the brief on stdin" },
      parallel: { value: 'N', help: 'agents at once (default 1)' },
      'max-attempts': { value: 'N', help: 'for each item, before it is blocked (default 3)' },
      'max-items': { value: 'N', help: 'take up no more tasks than this' },
      'max-minutes': { value: 'N', help: 'end the run, and its agents, after this long' },
      'max-cost': { value: 'USD', help: 'start no agent once the agents have reported this much' },
      'item-minutes': { value: 'N', help: "the time that one item's agents have in all (default 120)" },
      'dry-run': { help: 'show the order, the batches and the commands; change nothing' },
      pr: { help: 'at the end, push the branch and open a pull request with gh' },
      json,
    },
    examples: ['run --dry-run', 'run 9c1f03ab --agent claude --parallel 3 --max-cost 20'],
  },
  status: {
    summary: 'Show progress, what is blocked and why, and what waits for you',
    args: ['[ID]'],
    flags: { all: { help: 'also show finished items' }, json },
    examples: ['status', 'status 9c1f03ab --all'],
  },
  next: {
    summary: 'Show what can be started now',
    args: ['[ID]'],
    flags: { limit: { value: 'N', help: 'how many (default 5)' }, json },
    examples: ['next', 'next 9c1f03ab --limit 10'],
  },
  show: {
    summary: 'Show an item with its gates, notes and evidence',
    args: ['ID'],
    flags: { json },
    examples: ['show 9c1f03ab'],
  },
  diff: {
    summary: "Print an item's change as a patch",
    args: ['ID'],
    flags: { files: { help: 'only list its files' }, json },
    examples: ['diff 9c1f03ab', 'diff 9c1f03ab --files'],
  },
  report: {
    summary: 'Print what is done and what verified it, for a pull request',
    args: ['[ID]'],
    flags: { json },
    examples: ['report', 'report 9c1f03ab --json'],
  },
  search: {
    summary: 'Search items and notes',
    args: ['TEXT...'],
    flags: { limit: { value: 'N', help: 'how many hits (default 20)' }, json },
    examples: ['search rate limit'],
  },
  graph: {
    summary: 'Print the dependency graph as Mermaid',
    args: ['[ID]'],
    flags: { all: { help: 'also show finished items' }, json },
    examples: ['graph', 'graph 9c1f03ab'],
  },
  import: {
    summary: 'Bring in a plan file, GitHub issues, another tracker or an export',
    args: ['[PATH]'],
    flags: {
      track: { help: 'keep a plan file and its items in step from now on' },
      untrack: { help: 'stop that; the file and the items stay' },
      'dry-run': { help: 'give the report and write nothing' },
      encoding: { value: 'NAME', help: 'the code page of text that is not Unicode, such as windows-1251' },
      json,
    },
    examples: ['import', 'import - < issues.json', 'import .beads/issues.jsonl --dry-run'],
  },
  export: {
    summary: 'Write the whole project as JSON Lines or Markdown',
    args: ['[PATH]'],
    flags: {
      format: { value: 'NAME', help: 'jsonl (default; to stdout without PATH) or markdown' },
      watch: { help: 'keep the Markdown pages current' },
    },
    examples: ['export tasks.jsonl', 'export --format markdown --watch'],
  },
  backup: {
    summary: 'Copy the store, safely while others write',
    args: ['[PATH]'],
    flags: { json },
    examples: ['backup', 'backup before-upgrade.db'],
  },
  completion: {
    summary: 'Print the completion script for bash, zsh or fish',
    args: ['bash|zsh|fish'],
    examples: [
      'completion bash >> ~/.bashrc',
      'completion zsh >> ~/.zshrc',
      'completion fish > ~/.config/fish/completions/taskorch.fish',
    ],
  },
  log: {
    summary: 'Show the history of an item and all under it, or of the project',
    args: ['[ID]'],
    flags: {
      limit: { value: 'N', help: 'how many of the latest entries (default 50)' },
      kind: { value: 'KIND', help: 'only entries of one kind, such as refused or override' },
      full: { help: 'also show check output and earlier versions of notes' },
      json,
    },
    examples: ['log', 'log 9c1f03ab --full'],
  },
  approve: {
    summary: 'Look at an item and approve its start or finish (needs a terminal)',
    args: ['ID'],
    examples: ['approve 9c1f03ab'],
  },
  reject: {
    summary: 'Turn an approval down, with a reason (needs a terminal)',
    args: ['ID'],
    flags: { reason },
    examples: ['reject 9c1f03ab --reason "The migration has no way back"'],
  },
  override: {
    summary: 'Allow one change that gets round a gate (needs a terminal)',
    args: ['ID'],
    flags: { reason },
    examples: ['override 9c1f03ab --reason "Tagged security by mistake"'],
  },
  waive: {
    summary: 'Excuse a check, landed or changed-tests (needs a terminal)',
    args: ['ID', 'GATE'],
    flags: { reason },
    examples: ['waive 9c1f03ab test --reason "Red on main too"', 'waive 9c1f03ab landed --reason "Squashed by hand"'],
  },
  refill: { summary: 'Refill the budget of starts (needs a terminal)', examples: ['refill'] },
  release: {
    summary: "List claims and leases, or free stuck ones and a run's holds (needs a terminal)",
    args: ['[ID]'],
    flags: { resource: { value: 'NAME', help: 'free only the leases on this resource' } },
    examples: ['release', 'release 9c1f03ab', 'release --resource staging-db'],
  },
  trust: {
    summary: "Allow the config's check commands to run (needs a terminal)",
    flags: { list: { help: 'only show what is trusted' }, revoke: { help: 'withdraw all trust' }, json },
    examples: ['trust', 'trust --list'],
  },
  token: {
    summary: "Create, list or revoke the HTTP server's tokens",
    args: ['create|list|revoke', '[TOKEN]'],
    flags: {
      scope: { value: 'SCOPE', help: 'read, agent, attest or person' },
      name: { value: 'NAME', help: 'the actor that it stands for' },
      root: { value: 'ID,ID', help: 'limit it to these top-level items and all under them' },
      expires: { value: 'DAYS', help: 'how long it lasts (default: until it is revoked)' },
      json,
    },
    examples: ['token create --scope agent --name builders --expires 30', 'token list', 'token revoke 5be0c1d27a94'],
  },
  doctor: {
    summary: 'Check the root, store, driver, config, gates and trust',
    flags: { json },
    examples: ['doctor', 'doctor --json'],
  },
  attest: {
    summary: "Run an item's checks in CI and post the evidence to a server",
    args: ['ID'],
    flags: { server: { value: 'URL', help: 'the server; its attest token is read from TASKORCH_TOKEN' }, json },
    examples: ['attest 9c1f03ab --server http://127.0.0.1:3001'],
  },
  mcp: {
    summary: 'Serve MCP on stdio',
    flags: { 'lazy-tools': { help: 'list only a few tools until the project uses taskorch' } },
    examples: ['mcp'],
  },
  serve: {
    summary: 'Serve the dashboard, MCP over HTTP, REST and events',
    flags: {
      open: { help: 'open the dashboard, signed in by a one-time link (needs a terminal)' },
      port: { value: 'N', help: 'the port (default 3001; 0 takes a free one)' },
      host: { value: 'ADDRESS', help: 'the address to listen on (default 127.0.0.1)' },
      'allow-host': { value: 'NAMES', help: 'the names that clients use, with commas between' },
      rate: { value: 'N', help: 'requests a second for each token (default 2000; 0 for no limit)' },
      attested: { help: 'run no command, and take check results from the attest command' },
    },
    examples: ['serve --open', 'serve --host 0.0.0.0 --allow-host tasks.example.com --attested'],
  },
  call: {
    summary: 'Call a tool and print its reply; `-` reads the JSON from stdin',
    args: ['TOOL', '[JSON]'],
    flags: { json: { help: 'accepted; the reply is always JSON' } },
    examples: ['call get_next_item', `call advance_item '{"itemId":"9c1f03ab","trigger":"start"}'`],
  },
  hook: {
    summary: 'Run one hook, with its payload on stdin',
    args: ['NAME'],
    examples: ['hook session-start < payload.json'],
  },
  statusline: {
    summary: "Print one line for Claude Code's status line, from its JSON on stdin",
    examples: ['statusline', 'statusline < status.json'],
  },
};
