import { useLayoutEffect, useRef } from 'preact/hooks';
import { useAction, write } from '../frame/action.tsx';
import { go } from '../frame/route.ts';
import { useDraft } from './draft.ts';
import { argumentsOf, BLANK, type Fields, ItemForm } from './item-form.tsx';
import './item.css';

/** A modal form. Escape keeps what was typed for next time; a new item's page opens once it is made. */
export function NewItem({ parentId, onClose }: { parentId?: string; onClose(): void }) {
  const dialog = useRef<HTMLDialogElement>(null);
  const [fields = BLANK, setFields] = useDraft<Fields>(`new:${parentId ?? ''}`);
  const action = useAction();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const close = (): void => {
    setFields(undefined);
    dialog.current?.close();
  };
  async function create(): Promise<void> {
    const given = Object.fromEntries(Object.entries(fields).filter(([, value]) => value));
    const { items } = await write<{ items: { id: string }[] }>('manage_items', {
      operation: 'create',
      items: [{ ...argumentsOf(given), parentId }],
    });
    close();
    go('item', { id: items[0]?.id });
  }
  return (
    <dialog ref={dialog} class="card item-dialog" aria-label="New item" onClose={onClose}>
      <h2>New item {parentId && <span class="id">under {parentId}</span>}</h2>
      <ItemForm
        fields={fields}
        action={action}
        submit="Create item"
        onChange={(field, value) => setFields({ ...fields, [field]: value })}
        onSubmit={create}
        onCancel={close}
      />
    </dialog>
  );
}
