import './theme.css';
import { render } from 'preact';
import { Shell } from './shell/shell.tsx';
import { SignedIn } from './sign-in/sign-in.tsx';

render(
  <SignedIn>
    <Shell />
  </SignedIn>,
  document.getElementById('app') ?? document.body,
);
