import { useState } from 'preact/hooks';
import type { NoteRule } from '../../../../rules/model/config.ts';
import type { ShownNote } from '../../routes/item.ts';
import { Refusal, useAction, write } from '../frame/action.tsx';
import { Markdown } from '../frame/markdown.tsx';
import { useFocus } from './draft.ts';

export interface NoteDraft {
  body: string;
  /** When the note that it started from was written; 0 if there was none. */
  base: number;
}

interface Props {
  itemId: string;
  name: string;
  note?: ShownNote;
  rule?: NoteRule;
  draft: NoteDraft;
  setDraft(draft?: NoteDraft): void;
}

export function NoteEditor({ itemId, name, note, rule, draft, setDraft }: Props) {
  const action = useAction();
  const field = useFocus<HTMLTextAreaElement>();
  const [preview, setPreview] = useState(false);
  const latest = note?.modifiedAt ?? 0;
  const overtaken = latest !== draft.base && note?.body !== draft.body;
  const save = (ifModifiedAt: number) =>
    action.run(async () => {
      await write('manage_notes', {
        operation: 'upsert',
        notes: [{ itemId, key: name, body: draft.body, ifModifiedAt }],
      });
      setDraft(undefined);
    });
  const saveUsually = () => save(overtaken ? draft.base : latest);
  const asks = [
    rule?.guidance ?? rule?.description,
    rule?.minLength && `At least ${rule.minLength} characters.`,
    rule?.maxLength && `At most ${rule.maxLength} characters.`,
    rule?.mustInclude?.length && `Must include: ${rule.mustInclude.join(', ')}.`,
  ].filter(Boolean);
  return (
    <div class="stack">
      {asks.length > 0 && <p class="muted small">{asks.join(' ')}</p>}
      <textarea
        ref={field}
        rows={8}
        aria-label={`Text of ${name}`}
        placeholder="Markdown. Ctrl+Enter saves."
        value={draft.body}
        onInput={(event) => setDraft({ ...draft, body: event.currentTarget.value })}
        onKeyDown={(event) => event.key === 'Enter' && (event.ctrlKey || event.metaKey) && saveUsually()}
      />
      {preview && <Markdown text={draft.body} />}
      {overtaken && (
        <div class="notice stack" role="status">
          <p>
            {note
              ? `${note.author ?? 'Someone'} wrote this note while you were editing. It now reads:`
              : 'This note was deleted while you were editing.'}
          </p>
          {note && <pre>{note.body}</pre>}
          <div class="row">
            <button type="button" onClick={() => save(latest)}>
              {note ? 'Replace it with mine' : 'Write it again'}
            </button>
          </div>
        </div>
      )}
      <Refusal of={action} />
      <div class="row">
        <button type="button" class="primary" disabled={overtaken} onClick={saveUsually}>
          Save note
        </button>
        <button type="button" aria-pressed={preview} onClick={() => setPreview(!preview)}>
          Preview
        </button>
        <button type="button" onClick={() => setDraft(undefined)}>
          Discard
        </button>
      </div>
    </div>
  );
}
