import type { ChecklistLine } from '../../../../rules/gates/gate.ts';
import type { ItemReply } from '../../routes/item.ts';
import { href } from '../frame/route.ts';
import { Section } from './parts.tsx';

const STAGES = { work: 'To start', review: 'To enter review', terminal: 'To finish' };
const MARKS = { met: ['✓', 'Met'], open: ['', 'Not met'], failed: ['✕', 'Failed'] };

function showNote(key: string): void {
  const button = document.querySelector<HTMLElement>(`[data-note="${CSS.escape(key)}"]`);
  button?.focus();
  button?.click();
}

function Name({ gate: { kind, name, target, state }, waiting }: { gate: ChecklistLine; waiting: boolean }) {
  if (kind === 'item') return <a href={href('item', { id: target })}>{name}</a>;
  if (kind === 'approval' && state === 'open' && waiting) return <a href={href('waiting')}>{name}</a>;
  if (kind === 'note' && state === 'open')
    return (
      <button type="button" class="item-link" onClick={() => showNote(name)}>
        Note {name}
      </button>
    );
  return <span>{kind === 'note' ? `Note ${name}` : kind === 'check' ? `Check ${name}` : name}</span>;
}

export function Gates({ view: { gates, item } }: { view: ItemReply }) {
  const met = gates.filter(({ state }) => state === 'met').length;
  return (
    <Section title="Gates" tally={gates.length > 0 && `${met} of ${gates.length} met`}>
      {gates.length === 0 && <p class="muted">None. The config sets gates by an item's type and tags.</p>}
      {Object.entries(STAGES).map(([role, stage]) => {
        const own = gates.filter(({ before }) => before === role);
        return (
          own.length > 0 && (
            <div key={role}>
              <h3 class="item-stage">{stage}</h3>
              <ul class="plain-list">
                {own.map((gate) => (
                  <li key={`${gate.kind} ${gate.target ?? gate.name}`} class="item-gate">
                    <span class={`item-mark item-mark-${gate.state}`} role="img" aria-label={MARKS[gate.state][1]}>
                      {MARKS[gate.state][0]}
                    </span>
                    <div>
                      <Name gate={gate} waiting={item.awaiting !== null} />
                      {gate.detail && <p class="muted small">{gate.detail}</p>}
                    </div>
                  </li>
                ))}
              </ul>
            </div>
          )
        );
      })}
    </Section>
  );
}
