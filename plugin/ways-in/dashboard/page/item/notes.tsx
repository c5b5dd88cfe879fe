import { useRef, useState } from 'preact/hooks';
import type { ItemReply } from '../../routes/item.ts';
import { Markdown } from '../frame/markdown.tsx';
import { useDraft } from './draft.ts';
import { type NoteDraft, NoteEditor } from './note-editor.tsx';
import { Section, Time } from './parts.tsx';

/** By key. A list, as a key may be any text. */
type Drafts = [string, NoteDraft][];

export function Notes({ view: { item, notes, rules, gates } }: { view: ItemReply }) {
  const [drafts = [], setDrafts] = useDraft<Drafts>(`notes:${item.id}`);
  const [newKey, setNewKey] = useState('');
  // A save may end after another note has been typed in.
  const current = useRef(drafts);
  current.current = drafts;
  const setDraft = (key: string, draft?: NoteDraft): void => {
    const all = new Map(current.current);
    if (draft) all.set(key, draft);
    else all.delete(key);
    setDrafts(all.size ? [...all] : undefined);
  };
  const draftOf = (key: string) => drafts.find(([other]) => other === key)?.[1];
  const noteOf = (key: string) => notes.find((note) => note.key === key);
  const open = (key: string): void =>
    setDraft(key, draftOf(key) ?? { body: noteOf(key)?.body ?? '', base: noteOf(key)?.modifiedAt ?? 0 });
  const keys = [...new Set([...[...rules, ...notes].map(({ key }) => key), ...drafts.map(([key]) => key)])];

  return (
    <Section title="Notes">
      {keys.length === 0 && <p class="muted">No notes yet. Name one to write it.</p>}
      {keys.map((key) => {
        const [note, draft, rule] = [noteOf(key), draftOf(key), rules.find((other) => other.key === key)];
        const unmet = gates.find((gate) => gate.kind === 'note' && gate.target === key && gate.state !== 'met');
        return (
          <article
            key={key}
            class={`card stack item-note ${note || draft ? '' : 'item-note-missing'}`}
            aria-label={`Note ${key}`}
          >
            <div class="row">
              <h3>{key}</h3>
              <span class="badge">{note?.role ?? rule?.role ?? 'new'}</span>
              {unmet && <span class="badge badge-warn">required</span>}
              {note && (
                <span class="muted small">
                  {note.author && `${note.author} · `}
                  <Time at={note.modifiedAt} />
                </span>
              )}
              <button
                type="button"
                class="quiet at-end"
                data-note={key}
                aria-label={`${note ? 'Edit' : 'Write'} ${key}`}
                onClick={() => open(key)}
              >
                {note ? 'Edit' : 'Write'}
              </button>
            </div>
            {note && unmet && <p class="notice small">{unmet.detail}</p>}
            {draft ? (
              <NoteEditor
                itemId={item.id}
                name={key}
                note={note}
                rule={rule}
                draft={draft}
                setDraft={(next) => setDraft(key, next)}
              />
            ) : note?.body ? (
              <Markdown text={note.body} />
            ) : (
              rule?.description && <p class="muted small">{rule.description}</p>
            )}
          </article>
        );
      })}
      <form
        class="row"
        onSubmit={(event) => {
          event.preventDefault();
          if (newKey.trim()) open(newKey.trim());
          setNewKey('');
        }}
      >
        <input
          required
          aria-label="Name of a new note"
          placeholder="Name of a new note"
          value={newKey}
          onInput={(event) => setNewKey(event.currentTarget.value)}
        />
        <button type="submit">Add note</button>
      </form>
    </Section>
  );
}
