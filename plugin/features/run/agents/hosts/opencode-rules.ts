/**
 * An opencode plugin for a run. In opencode the last rule that matches wins, and settings from a variable come last,
 * so only a plugin can put our rules under the person's. It also turns `ask`, which would end the agent, into `deny`,
 * and tells of the retries that opencode makes in silence.
 */
export const rulesPlugin = (rules: object): string => `const OURS = ${JSON.stringify(rules)};

const patternsOf = (rule = {}) => (typeof rule === 'string' ? { '*': rule } : rule);

export const TaskOrchestratorRun = async () => ({
  async config(config) {
    const theirs = patternsOf(config.permission);
    config.permission = {};
    for (const tool of new Set([...Object.keys(OURS), ...Object.keys(theirs)])) {
      const rules = Object.entries(patternsOf(theirs[tool]))
        .filter(([pattern, action]) => pattern !== '*' || (tool !== '*' && action !== 'ask'))
        .map(([pattern, action]) => [pattern, action === 'ask' ? 'deny' : action]);
      const merged = { ...patternsOf(OURS[tool]), ...Object.fromEntries(rules) };
      config.permission[tool] = tool === 'edit' && OURS.edit === 'deny' ? { '*': 'deny' } : merged;
    }
  },
  async event({ event: { type, properties } }) {
    if (type !== 'session.status' || properties.status.type !== 'retry') return;
    process.stdout.write(JSON.stringify(properties.status) + '\\n');
  },
});
`;
