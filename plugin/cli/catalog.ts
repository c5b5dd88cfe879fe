export interface Flag {
  help: string;
  /** The placeholder of its value; a flag without one is a switch. */
  value?: string;
}

export interface CommandSpec {
  summary: string;
  /** Positional arguments; those in brackets are optional, and `...` takes any number. */
  args?: string[];
  flags?: Record<string, Flag>;
  examples?: string[];
}

const json: Flag = { help: 'print JSON' };

/** Every command. Each is run by the file of the same name in `commands/`. */
export const CATALOG: Record<string, CommandSpec> = {
  init: {
    summary: "Write a config whose check is the project's own test command",
    flags: { preset: { value: 'NAME', help: 'solo, team or strict' }, json },
    examples: ['init', 'init --preset team'],
  },
  demo: { summary: 'Take a feature through its gates in a scratch repository' },
  trust: {
    summary: "Allow the config's check commands to run (needs a terminal)",
    flags: { list: { help: 'only show what is trusted' }, revoke: { help: 'withdraw all trust' }, json },
    examples: ['trust', 'trust --list'],
  },
  doctor: { summary: 'Check the root, store, driver, config and trust', flags: { json } },
  mcp: { summary: 'Serve MCP on stdio' },
  call: {
    summary: 'Call a tool and print its reply; `-` reads the JSON from stdin',
    args: ['TOOL', '[JSON]'],
    flags: { json: { help: 'accepted; the reply is always JSON' } },
    examples: ['call get_next_item', `call advance_item '{"itemId":"9c1f03ab","trigger":"start"}'`],
  },
  hook: { summary: 'Run one hook, with its payload on stdin', args: ['NAME'] },
};
