import type { Config, Range } from '../../../rules/model/config.ts';

const USUAL_MAX = 200;

/** The host puts a plugin's name before those of its agents. */
export const agentName = (type: string): string => type.slice(type.lastIndexOf(':') + 1);

export function rangeFor({ qa }: Config, type: string): Range & { max: number } {
  const { min, max } = qa.agents.get(type) ?? qa.agents.get(agentName(type)) ?? {};
  return { min, max: max ?? Math.max(USUAL_MAX, 2 * (min ?? 0)) };
}

export const isFarOver = (tokens: number, max: number): boolean => tokens >= max * 1.5;
