import type { ComponentChildren } from 'preact';
import { useId } from 'preact/hooks';
import { PRIORITIES } from '../../../../rules/model/item.ts';
import { type Action, Refusal } from '../frame/action.tsx';
import { useLive } from '../frame/live.ts';
import { useFocus } from './draft.ts';

export const BLANK = {
  title: '',
  description: '',
  summary: '',
  priority: 'medium',
  complexity: '',
  type: '',
  tags: '',
};
export type Fields = typeof BLANK;
export type Field = keyof Fields;

/** As manage_items takes them: null clears a field. */
export const argumentsOf = (fields: Partial<Fields>): object =>
  Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, value === '' ? null : value]));

interface Props {
  fields: Fields;
  action: Action;
  submit: string;
  withSummary?: boolean;
  children?: ComponentChildren;
  onChange(field: Field, value: string): void;
  onSubmit(): Promise<void>;
  onCancel(): void;
}

export function ItemForm({ fields, action, submit, withSummary, children, onChange, onSubmit, onCancel }: Props) {
  const first = useFocus<HTMLInputElement>();
  const types = useId();
  const schemas = useLive<{ schemas: { type?: string }[] }>('/config').data?.schemas ?? [];
  const bind = (field: Field) => ({
    value: fields[field],
    onInput: (event: { currentTarget: { value: string } }) => onChange(field, event.currentTarget.value),
  });
  return (
    <form
      class="stack item-form"
      onSubmit={(event) => {
        event.preventDefault();
        void action.run(onSubmit);
      }}
    >
      <label class="field">
        Title
        <input ref={first} required {...bind('title')} />
      </label>
      <label class="field">
        Description
        <textarea rows={6} placeholder="Markdown" {...bind('description')} />
      </label>
      {withSummary && (
        <label class="field">
          Summary
          <textarea rows={2} {...bind('summary')} />
        </label>
      )}
      <div class="item-form-row">
        <label class="field">
          Type
          <input list={types} {...bind('type')} />
        </label>
        <label class="field">
          Priority
          <select {...bind('priority')}>
            {PRIORITIES.map((name) => (
              <option key={name}>{name}</option>
            ))}
          </select>
        </label>
        <label class="field">
          Complexity
          <input type="number" min={1} max={10} placeholder="1 to 10" {...bind('complexity')} />
        </label>
        <label class="field">
          Tags
          <input placeholder="one, another" {...bind('tags')} />
        </label>
      </div>
      <datalist id={types}>
        {schemas.map(({ type }) => (
          <option key={type} value={type} />
        ))}
      </datalist>
      {children}
      <Refusal of={action} />
      <div class="row">
        <button type="submit" class="primary" aria-disabled={action.busy}>
          {submit}
        </button>
        <button type="button" onClick={onCancel}>
          Discard
        </button>
      </div>
    </form>
  );
}
