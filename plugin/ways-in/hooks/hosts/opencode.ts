import { type Adapter, asShell, asWrite, asWrites, inputOf } from './adapter.ts';

/** At the other end is the plugin that `init` writes, which sends opencode's own tool names and arguments. */
export const adapter: Adapter = {
  payloads(native) {
    const tool = String(native.tool_name);
    const input = inputOf(native);
    if (tool === 'bash') return [asShell(native, input.command, input.workdir)];
    if (/^(apply_)?patch$/.test(tool)) return asWrites(native, input.patchText);
    return [/^(write|(multi)?edit)$/.test(tool) ? asWrite(native, input.filePath) : native];
  },

  answer: (meaning) => meaning,
};
