import path from 'node:path';
import { expect, test } from 'vitest';
import { readSource, withEncoding } from '../../plugin/features/transfer/source/source.ts';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';

const line = (title) => `{"id": "a-1", "title": "${title}", "description": "The rest of the file is in English"}`;
const projectOf = (title: Buffer) =>
  scratchProject({ git: false, files: { 'issues.jsonl': Buffer.from(line(title.toString('latin1')), 'latin1') } });
const saved = (title: Buffer) => path.join(projectOf(title).dir, 'issues.jsonl');

test.each([
  [
    'Windows-1250',
    'Sprawdź, czy użytkownik może się zalogować po zmianie hasła',
    'U3ByYXdknywgY3p5IHW/eXRrb3duaWsgbW+/ZSBzaeogemFsb2dvd2HmIHBvIHptaWFuaWUgaGFzs2E=',
  ],
  [
    'Windows-1251',
    'Проверить вход пользователя после смены пароля',
    'z/Du4uXw6PL8IOL17uQg7+7r/Ofu4uDy5ev/IO/u8evlIPHs5e37IO/g8O7r/w==',
  ],
  ['Windows-1252', 'Café', 'Q2Fm6Q=='],
  ['Windows-1252', 'Ação e configuração', 'QefjbyBlIGNvbmZpZ3VyYefjbw=='],
  ['Windows-1252', 'Größe prüfen', 'R3L232UgcHL8ZmVu'],
  [
    'Windows-1253',
    'Έλεγχος της σύνδεσης του χρήστη μετά από την αλλαγή',
    'uOvl4/fv8iD05/Ig8/3t5OXz5/Ig9O/1IPfx3vP05yDs5fTcIOHw/CD05+0g4evr4ePe',
  ],
  [
    'shift_jis',
    'パスワードを変更した後の表示とログインを確認する',
    'g3CDWIOPgVuDaILwlc+NWIK1gr2M44LMlVyOpoLGg42DT4NDg5OC8IptlEaCt4Lp',
  ],
  [
    'gb18030',
    '在用户修改密码以后，检查他是不是可以登录到我们的系统中',
    '1NrTw7un0N64xMPcwuvS1Lrzo6y87LLpy/vKx7K7yse/ydLUtcfCvLW9ztLDx7XEz7XNs9bQ',
  ],
  [
    'euc-kr',
    '사용자가 비밀번호를 바꾼 다음에 로그인할 수 있는지 확인하고 똠을 고친다',
    'u+e/68DasKEguvG50Ln4yKO4piC52bLbILTZwL2/oSC3zrHXwM7H0iC89iDA1rTCwfYgyK7AzsfPsO0gjGPAuyCw7cSjtNk=',
  ],
  [
    'big5',
    '在使用者修改密碼以後，檢查他是不是可以登入我們的系統',
    'pmKoz6XOqsyt16fvsUu9WKVIq+GhQcDLrGSlTKxPpKOsT6VppUi1bqRKp9qtzKq6qHSyzg==',
  ],
])('%s is detected in %s', (encoding, title, base64) => {
  const { text, warnings } = readSource(saved(Buffer.from(base64, 'base64')));
  expect(text).toBe(line(title));
  expect(warnings).toEqual([expect.stringContaining(`read as ${encoding}.`)]);
});

test('a named encoding decides, except for UTF-8, and one that does not fit is refused', () => {
  const as = (name, title) => withEncoding(name, () => readSource(saved(title)));
  const da = Buffer.from([0xc4, 0xe0]);
  for (const name of ['1251', 'CP1251', 'windows-1251'])
    expect(as(name, da)).toEqual({ text: line('Да'), warnings: [] });
  expect(as('cp932', Buffer.from('Да')).text).toBe(line('Да'));
  expect(() => as('utf8', da)).toThrow('not valid utf-8');
  expect(() => as('klingon', da)).toThrow('such as windows-1251');
});

test('--encoding mends what a guess garbled', async () => {
  const project = projectOf(Buffer.from([0xc4, 0xe0]));
  expect((await taskorch(project, ['import'])).stdout).toContain('--encoding NAME');
  expect((await taskorch(project, ['import', '--encoding', 'cp1251'])).stdout).toContain('1 updated');
  expect((await taskorch(project, ['show', 'a-1'])).stdout).toContain('Да');
});

test('a checklist honours --encoding, and is the same plan when it is piped in again', async () => {
  const project = scratchProject({ git: false, files: { 'TODO.md': Buffer.from('- [ ] \xc4\xe0\n', 'latin1') } });
  await taskorch(project, ['import', 'TODO.md', '--encoding', '1251']);
  expect((await taskorch(project, ['status'])).stdout).toContain('Да');
  const pipe = async () => (await taskorch(project, ['import', '-'], { stdin: '- [ ] Paint\n' })).stdout;
  expect(await pipe()).toMatch(/ [1-9] created/);
  expect(await pipe()).toContain(' 0 created, 0 updated');
});
