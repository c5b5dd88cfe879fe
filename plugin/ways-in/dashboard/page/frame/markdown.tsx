import MarkdownIt from 'markdown-it';
import { type ComponentChild, Fragment, h } from 'preact';
import { useMemo } from 'preact/hooks';
import './markdown.css';

const parser = new MarkdownIt({ html: false, linkify: true });

type Token = ReturnType<typeof parser.parse>[number];

const SAFE_LINK = /^(https?:\/\/|mailto:)/i;
const TASK_MARK = /^\[([ xX])\] /;

const link = (address: string, children: ComponentChild[]): ComponentChild =>
  SAFE_LINK.test(address) ? (
    <a href={address} target="_blank" rel="noopener noreferrer">
      {children}
    </a>
  ) : (
    <span title={address}>{children}</span>
  );

function enclose(open: Token, children: ComponentChild[]): ComponentChild {
  if (open.hidden) return h(Fragment, null, ...children);
  if (open.tag === 'a') return link(String(open.attrGet('href')), children);
  // A note's headings stay out of the page's outline.
  if (open.type === 'heading_open') return <p class={`md-heading md-${open.tag}`}>{children}</p>;
  if (open.tag === 'table') return h('div', { class: 'md-table', tabIndex: 0 }, <table>{children}</table>);
  const alignment = String(open.attrGet('style') ?? '').split(':')[1];
  return h(open.tag, { class: alignment && `md-${alignment}`, start: open.attrGet('start') }, ...children);
}

function inline({ children }: Token, startsListItem: boolean): ComponentChild {
  const nodes = nodesOf(children ?? []);
  const [first, ...rest] = nodes;
  if (!startsListItem || typeof first !== 'string' || !TASK_MARK.test(first)) return nodes;
  const done = first[1] !== ' ';
  return [
    <span key="mark" class="md-task" role="img" aria-label={done ? 'Done' : 'Not done'}>
      {done ? '✓' : ''}
    </span>,
    first.replace(TASK_MARK, ''),
    rest,
  ];
}

function leaf(token: Token): ComponentChild {
  switch (token.type) {
    case 'softbreak':
    case 'hardbreak':
      return <br />;
    case 'hr':
      return <hr />;
    case 'code_inline':
      return <code>{token.content}</code>;
    case 'fence':
    case 'code_block':
      return <pre>{token.content}</pre>;
    // Fetching an image would tell its host that the note was read.
    case 'image':
      return link(String(token.attrGet('src')), [`[image: ${token.content || 'untitled'}]`]);
    default:
      return token.content;
  }
}

function nodesOf(tokens: Token[]): ComponentChild[] {
  const outer: [Token, ComponentChild[]][] = [];
  let nodes: ComponentChild[] = [];
  for (const [at, token] of tokens.entries()) {
    const closed = token.nesting === -1 && outer.pop();
    if (closed) {
      closed[1].push(enclose(closed[0], nodes));
      nodes = closed[1];
    } else if (token.nesting === 1) {
      outer.push([token, nodes]);
      nodes = [];
    } else nodes.push(token.type === 'inline' ? inline(token, tokens[at - 2]?.type === 'list_item_open') : leaf(token));
  }
  return nodes;
}

/** Builds nodes from tokens, so that nothing in the text is ever read as HTML. */
export function Markdown({ text }: { text: string }) {
  return useMemo(() => <div class="markdown">{nodesOf(parser.parse(text, {}))}</div>, [text]);
}
