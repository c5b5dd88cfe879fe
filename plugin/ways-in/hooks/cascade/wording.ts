/** What the hooks tell the agent about a cascade. */
import type { CascadeEvent } from '../../../rules/moves/cascade.ts';
import type { SeenEvent } from './events.ts';

const MAX_TITLE = 120;

/** The title is quoted, so that it reads as a name and never as our own words. */
export const nameOf = ({ targetType, targetName, targetId }: SeenEvent): string =>
  `${targetType || 'item'} ${JSON.stringify(targetName.slice(0, MAX_TITLE))} (${targetId})`;

export function appliedText(event: CascadeEvent): string {
  const move = event.suggestedStatus === 'terminal' ? 'is closed' : `moved to ${event.suggestedStatus}`;
  return `The ${nameOf(event)} ${move}. ${event.reason}.`;
}

export function waitingText(event: CascadeEvent, advice: string[]): string {
  const { checks } = event.waitingOn ?? {};
  const toRun =
    checks && `Its checks must pass: ${checks.join(', ')}. run_checks with itemId ${event.targetId} runs them.`;
  const needs = toRun ? [...advice, toRun] : advice;
  const head = `The ${nameOf(event)} stays in ${event.currentStatus}. ${event.reason}.`;
  const call = `call advance_item on ${event.targetId}`;
  let next = needs.length > 0 ? `Then ${call}.` : `To move it, ${call}.`;
  if (event.waitingOn?.approval) next = `To ask them, ${call} once its other gates pass.`;
  else if (event.suggestedStatus === 'cancelled') next = `To cancel it too, ${call} with the trigger cancel.`;
  else if (!event.automatic) next = `It does not move by itself: to finish it on purpose, ${call}.`;
  return [head, ...needs.map((need) => `- ${need}`), next].join('\n');
}

export const handlerTexts = (event: SeenEvent): string[] =>
  (event.handlerFailures ?? []).map(({ name, status, output }) =>
    `The on_cascade handler "${name}" did not pass (${status}) after ${event.event} on the ${nameOf(event)}. The move stands.\n${output}`.trim(),
  );
