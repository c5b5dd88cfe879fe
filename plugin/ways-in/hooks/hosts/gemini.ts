import { isRecord } from '../../../rules/model/freeform.ts';
import { type Adapter, asShell, asWrite, inputOf } from './adapter.ts';

export const adapter: Adapter = {
  payloads(native) {
    const { hook_event_name: event, tool_name: tool, tool_response: response } = native;
    const input = inputOf(native);
    if (event === 'AfterAgent') {
      return [{ ...native, hook_event_name: 'Stop', last_assistant_message: native.prompt_response }];
    }
    if (tool === 'run_shell_command') return [asShell(native, input.command, input.dir_path)];
    if (tool === 'write_file' || tool === 'replace') return [asWrite(native, input.file_path)];
    if (isRecord(response)) return response.error ? [] : [{ ...native, tool_response: response.returnDisplay }];
    return [native];
  },

  answer: ({ refusal, context, notice, input }, { hook_event_name: hookEventName }) => ({
    ...(refusal && { decision: 'deny', reason: refusal }),
    ...((context || input) && { hookSpecificOutput: { hookEventName, additionalContext: context, tool_input: input } }),
    systemMessage: notice,
  }),
};
