/** How a command starts on the server's machine. */
export const TASKORCH: string = document.querySelector<HTMLMetaElement>('meta[name="program"]')?.content ?? 'taskorch';
