// Bundles the dashboard's page for the browser.
import path from 'node:path';
import { build } from 'esbuild';

const ENTRY = 'plugin/ways-in/dashboard/page/main.tsx';
const ICON = 'plugin/ways-in/dashboard/page/icon.svg';

/**
 * The files to publish, in order: the document comes last, since it names the others.
 * @param {string} root
 */
export async function buildPage(root) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: [ENTRY, ICON],
    outdir: 'dist',
    entryNames: 'page-[name]-[hash]',
    chunkNames: 'page-[name]-[hash]',
    assetNames: 'page-[name]-[hash]',
    loader: { '.svg': 'copy' },
    bundle: true,
    splitting: true,
    minify: true,
    format: 'esm',
    target: ['chrome120', 'firefox120', 'safari17.5'],
    jsx: 'automatic',
    jsxImportSource: 'preact',
    metafile: true,
    write: false,
    logLevel: 'warning',
  });
  const files = outputFiles.map((file) => ({ name: path.basename(file.path), code: file.text }));
  /** @param {string | undefined} file */
  const url = (file) => `assets/${path.basename(file ?? '')}`;
  const [script, main] = Object.entries(metafile.outputs).find(([, { entryPoint }]) => entryPoint === ENTRY) ?? [];
  const preloads = (main?.imports ?? []).filter(({ kind }) => kind === 'import-statement');
  const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>Task Orchestrator</title>
<link rel="icon" href="${url(files.find(({ name }) => name.startsWith('page-icon-'))?.name)}">
<link rel="stylesheet" href="${url(main?.cssBundle)}">
${preloads.map((chunk) => `<link rel="modulepreload" href="${url(chunk.path)}">`).join('\n')}
<script type="module" src="${url(script)}"></script>
</head>
<body>
<div id="app"></div>
<noscript>The dashboard needs JavaScript. Turn it on for this address, or use the command in a terminal.</noscript>
</body>
</html>
`;
  return { files: [...files, { name: 'page.html', code: html }], inputs: Object.keys(metafile.inputs) };
}
