import { useEffect, useRef, useState } from 'preact/hooks';

function stored<T>(name: string): T | undefined {
  try {
    return JSON.parse(sessionStorage.getItem(name) ?? 'null') ?? undefined;
  } catch {
    return undefined;
  }
}

/** What is being typed. It outlasts a reload and a visit to another view, until it is set to undefined. */
export function useDraft<T>(key: string): [T | undefined, (draft?: T) => void] {
  const name = `taskorch-draft:${key}`;
  const [draft, setDraft] = useState(() => stored<T>(name));
  return [
    draft,
    (next) => {
      setDraft(next);
      try {
        if (next === undefined) sessionStorage.removeItem(name);
        else sessionStorage.setItem(name, JSON.stringify(next));
      } catch {
        // With storage full or forbidden, the draft still lasts as long as the view.
      }
    },
  ];
}

/** For a form's first field: it takes the focus, and hands it back when the form closes. */
export function useFocus<Field extends HTMLElement>() {
  const field = useRef<Field>(null);
  useEffect(() => {
    const opener = document.activeElement;
    field.current?.focus();
    return () =>
      void (
        opener instanceof HTMLElement && setTimeout(() => document.activeElement === document.body && opener.focus())
      );
  }, []);
  return field;
}
