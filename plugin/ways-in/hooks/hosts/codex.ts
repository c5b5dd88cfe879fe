import { type Adapter, asWrites, inputOf } from './adapter.ts';

export const adapter: Adapter = {
  payloads: (native) => (native.tool_name === 'apply_patch' ? asWrites(native, inputOf(native).command) : [native]),

  answer({ refusal, context, notice, input }, { hook_event_name: hookEventName }) {
    const specific = (fields: object) => ({ systemMessage: notice, hookSpecificOutput: { hookEventName, ...fields } });
    if (refusal && hookEventName === 'PreToolUse') {
      return specific({ permissionDecision: 'deny', permissionDecisionReason: refusal });
    }
    if (refusal) return { decision: 'block', reason: refusal, systemMessage: notice };
    // Codex takes a new input only with `allow`, which skips none of its approvals for an MCP tool.
    if (input) return specific({ permissionDecision: 'allow', updatedInput: input });
    return context ? specific({ additionalContext: context }) : { systemMessage: notice };
  },
};
