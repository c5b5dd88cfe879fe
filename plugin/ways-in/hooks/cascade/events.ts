import { isRecord } from '../../../rules/model/freeform.ts';
import { type Payload, parseJson, warn } from '../frame/host.ts';

/** A cascade event as a payload tells it: good for the log, and for knowing which item to ask the store about. */
export interface SeenEvent {
  event: string;
  targetType: string;
  targetId: string;
  targetName: string;
  currentStatus: string;
  suggestedStatus: string;
  flow?: string;
  automatic: boolean;
  applied: boolean;
  handlerFailures?: { name: string; status: string; output: string }[];
}

/** Where replies keep events. Other fields, such as an item's metadata, hold what an agent wrote, and are not read. */
const CONTAINERS = ['data', 'structuredContent', 'content', 'text', 'results', 'items'];
const MAX_DEPTH = 12;
const MAX_FIELD = 4000;

const fieldText = (value: unknown): string => (typeof value === 'string' ? value.slice(0, MAX_FIELD) : '');

const recordsIn = (value: unknown): Record<string, unknown>[] => (Array.isArray(value) ? value.filter(isRecord) : []);

function eventOf(raw: Record<string, unknown>): SeenEvent {
  return {
    event: fieldText(raw.event),
    targetType: fieldText(raw.targetType),
    targetId: fieldText(raw.targetId ?? raw.itemId),
    targetName: fieldText(raw.targetName ?? raw.title),
    currentStatus: fieldText(raw.currentStatus ?? raw.previousRole),
    suggestedStatus: fieldText(raw.suggestedStatus ?? raw.targetRole),
    flow: fieldText(raw.flow),
    automatic: raw.automatic === true,
    applied: raw.applied === true,
    handlerFailures: recordsIn(raw.handlerFailures).map(({ name, status, output }) => ({
      name: fieldText(name),
      status: fieldText(status),
      output: fieldText(output),
    })),
  };
}

/** A reply comes as an object, as its JSON text, or as a list of text blocks that hold that. */
function rawEventsIn(value: unknown, depth: number): unknown[] {
  if (depth > MAX_DEPTH) return [];
  if (typeof value === 'string') return value.includes('cascadeEvents') ? rawEventsIn(parseJson(value), depth + 1) : [];
  if (Array.isArray(value)) return value.flatMap((entry) => rawEventsIn(entry, depth + 1));
  if (!isRecord(value)) return [];
  const inner = CONTAINERS.flatMap((key) => rawEventsIn(value[key], depth + 1));
  return inner.concat(value.cascadeEvents ?? []);
}

export function eventsIn(payload: Payload): SeenEvent[] {
  const reply = payload.tool_response ?? payload.tool_output;
  if (reply === undefined) warn('The payload has no tool_response. This hook belongs on PostToolUse.');
  else if (typeof reply === 'string' && parseJson(reply) === undefined) {
    warn('The tool_response is not JSON, so no cascade was followed. get_context lists the pending ones.');
  }
  // An MCP result carries its reply twice.
  const raw = rawEventsIn(isRecord(reply) ? (reply.structuredContent ?? reply) : reply, 0);
  const events = recordsIn(raw)
    .map(eventOf)
    .filter(({ event, targetId }) => event && targetId);
  if (events.length < raw.length) warn('A cascade event without `event` or `targetId` was passed over.');
  return events;
}

/** The items that these events leave waiting, each once. */
export const waitingTargets = (events: SeenEvent[]): string[] => [
  ...new Set(events.filter(({ applied }) => !applied).map(({ targetId }) => targetId)),
];
