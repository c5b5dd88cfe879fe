/** What Claude Code, Codex, Gemini CLI, opencode and Cursor set for the commands that their agents run. */
const HOST_VARIABLES = ['CLAUDECODE', 'CODEX_THREAD_ID', 'GEMINI_CLI', 'OPENCODE', 'CURSOR_AGENT'];

/** An agent can unset these, so they only prevent a slip, and never prove a person. */
export const inAgentsShell = (): boolean => HOST_VARIABLES.some((name) => Boolean(process.env[name]));
