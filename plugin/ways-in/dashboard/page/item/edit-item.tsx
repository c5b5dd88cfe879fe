import type { ItemReply } from '../../routes/item.ts';
import { useAction, write } from '../frame/action.tsx';
import { get } from '../frame/api.ts';
import { argumentsOf, type Field, type Fields, ItemForm } from './item-form.tsx';

/** Only the fields that were typed in, each with what it held before. The others follow the item. */
export type Edits = Partial<Record<Field, { was: string; now: string }>>;

type Saved = ItemReply['item'];

const fieldsOf = ({ title, description, summary, priority, complexity, type, tags }: Saved): Fields => ({
  title,
  description: description ?? '',
  summary,
  priority,
  complexity: String(complexity ?? ''),
  type: type ?? '',
  tags: tags.join(', '),
});

export function EditItem({ item, edits, setEdits }: { item: Saved; edits: Edits; setEdits(edits?: Edits): void }) {
  const action = useAction();
  const saved = fieldsOf(item);
  const changes = (Object.entries(edits) as [Field, { was: string; now: string }][]).filter(
    ([, { was, now }]) => was !== now,
  );
  const typed = Object.fromEntries(changes.map(([field, { now }]) => [field, now]));
  const clashesWith = (latest: Fields) =>
    changes.filter(([field, { was, now }]) => ![was, now].includes(latest[field]));

  async function save(): Promise<void> {
    const latest = fieldsOf((await get<ItemReply>(`/dashboard/items/${item.id}`)).item);
    if (clashesWith(latest).length)
      throw new Error('Nothing was saved: someone else changed the same field. Choose which to keep.');
    if (changes.length)
      await write('manage_items', { operation: 'update', items: [{ itemId: item.id, ...argumentsOf(typed) }] });
    setEdits(undefined);
  }
  const edit = (field: Field, now: string): void =>
    setEdits({ ...edits, [field]: { was: (field in typed ? edits : {})[field]?.was ?? saved[field], now } });

  return (
    <div class="card">
      <ItemForm
        fields={{ ...saved, ...typed }}
        action={action}
        submit="Save item"
        withSummary
        onChange={edit}
        onSubmit={save}
        onCancel={() => setEdits(undefined)}
      >
        {clashesWith(saved).map(([field, { now }]) => (
          <div key={field} class="notice stack" role="status">
            <p>The {field} changed while you were editing. It now reads:</p>
            <pre>{saved[field]}</pre>
            <div class="row">
              <button type="button" onClick={() => setEdits({ ...edits, [field]: { was: saved[field], now } })}>
                Keep mine
              </button>
              <button type="button" onClick={() => edit(field, edits[field]?.was ?? '')}>
                Keep theirs
              </button>
            </div>
          </div>
        ))}
      </ItemForm>
    </div>
  );
}
