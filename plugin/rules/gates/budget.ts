import type { Item } from '../model/item.ts';
import type { Gate, Step } from './gate.ts';
/** `startsLeft` is unknown where the config sets no budget. Cascades spend none. */
export const budget: Gate<'budget', { startsLeft?: number }, true> = {
  id: 'budget',
  judge: ({ item, startsLeft }, step) => spendsStart(item, step) && startsLeft === 0,
  fields: () => ({ errorCode: 'budget_exhausted' }),
  forAgent: (_, { command }) => [`The budget of starts is spent. Stop, and ask a person to run: ${command('refill')}`],
  forPerson: () => [{ kind: 'project', text: 'the budget of starts is spent', fix: 'refill' }],
  projectDemands: ({ budget: { starts } }) => [
    starts !== undefined && { id: 'budget', name: 'budget.starts', strength: -starts },
  ],
};

export const spendsStart = ({ role }: Item, { cause, forward }: Step): boolean =>
  forward && role === 'queue' && cause !== 'cascade';
