/** Advice may be reworded, and may name this machine's folders. Reasons that people gave are kept. */
const ADVICE = [
  /^(reason|next|suggestion)$/,
  /(gateStatus|pendingCascades)\.reason$/,
  /(awaitingApproval\.command|blocked\.reasons|waiting\.needs|\.problem|summaryProblem)$/,
];
const OF_THE_MOMENT = /\b(retryAfterMs|score)$/;

/** The part of a reply that must read the same in any later release, on any day. */
export function lasting(value, path = '') {
  if (Array.isArray(value)) return value.map((one) => lasting(one, path));
  if (value === null || typeof value !== 'object') return value;
  const fields = Object.entries(value).flatMap(([name, field]) => {
    const at = path ? `${path}.${name}` : name;
    return [...ADVICE, OF_THE_MOMENT].some((pattern) => pattern.test(at)) ? [] : [[name, lasting(field, at)]];
  });
  return Object.fromEntries(fields);
}
