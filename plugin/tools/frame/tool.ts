import { isRecord } from '../../rules/model/freeform.ts';
import { invalid } from '../../rules/text/fault.ts';
import type { Call } from '../../work/call/call.ts';
import { type Arg, name, type Props, type Shaped, shape } from './args.ts';
import { actorArg, originArg } from './identity.ts';

const OF_EVERY_WRITE = { actor: actorArg, origin: originArg, requestId: name };

export interface Tool {
  name: string;
  description: string;
  /** `destructive` tools can take something away; all of that can be undone or read back from the history. */
  effect: 'reads' | 'writes' | 'destructive';
  /** Operations of a writing tool that only read. */
  readOperations: string[];
  input: Arg<Shaped<typeof OF_EVERY_WRITE> & { operation?: unknown }>;
  run(call: Call, args: object): Promise<object>;
}

interface Definition<P extends Props, Required extends keyof P & string>
  extends Pick<Tool, 'name' | 'description' | 'effect'> {
  args: P;
  required?: Required[];
  aliases?: Record<string, keyof P & string>;
  /** The arguments that each operation takes. Any other is refused, since it would be ignored. */
  operations?: Record<string, (keyof P & string)[]>;
  readOperations?: string[];
  run(call: Call, args: Shaped<P, NoInfer<Required>>): Promise<object>;
}

/** Gemini CLI adds this argument to every tool, to order its own calls, and passes it on. */
function withoutHostsOwn(value: unknown): unknown {
  if (!isRecord(value)) return value;
  const { wait_for_previous: _, ...ours } = value;
  return ours;
}

export function defineTool<P extends Props, Required extends keyof P & string = never>(
  definition: Definition<P, Required>,
): Tool {
  const { args, required, aliases, operations, effect } = definition;
  const whole = shape<Props, string>(effect === 'reads' ? args : { ...args, ...OF_EVERY_WRITE }, required, aliases);
  return {
    name: definition.name,
    description: definition.description,
    effect,
    readOperations: definition.readOperations ?? [],
    input: {
      schema: whole.schema,
      parse(value, path) {
        const parsed = whole.parse(withoutHostsOwn(value), path);
        const taken: string[] | undefined = operations?.[String(parsed.operation)];
        const stray =
          taken &&
          Object.keys(parsed).find((key) => key !== 'operation' && !(key in OF_EVERY_WRITE) && !taken.includes(key));
        if (stray)
          throw invalid(
            `"${stray}" does not apply to ${parsed.operation}, which takes: ${taken.join(', ') || 'nothing else'}.`,
          );
        return parsed;
      },
    },
    run: (call, parsed) => definition.run(call, parsed as Shaped<P, Required>),
  };
}

/** A tool as `tools/list` gives it. */
export function listing({ name, description, effect, input }: Tool) {
  const annotations: Record<string, boolean> =
    effect === 'reads' ? { readOnlyHint: true } : { destructiveHint: effect === 'destructive' };
  return { name, description, inputSchema: { type: 'object' as const, ...input.schema }, annotations };
}
