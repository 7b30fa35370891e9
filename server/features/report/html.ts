import { sha256 } from '@noble/hashes/sha2';
import { type PageAssets, REPORT_DATA_ID, type ReportData } from '../../protocol/index.js';
import { asText } from './html-text.js';

/** The webview and its data in one page. Its policy lets just that script and style run, and lets nothing be fetched. */
export function htmlReport(data: ReportData, assets: PageAssets, plainText: string): string {
  // A browser hashes what it has parsed, and parsing turns every line ending into a line feed.
  const script = assets.script.replace(/\r\n?/g, '\n');
  const style = assets.style.replace(/\r\n?/g, '\n');
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src ${hashOf(script)}; style-src ${hashOf(style)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${asText(data.title)} · LockLens timeline</title>
<style>${style}</style>
</head>
<body class="page">
<noscript><pre>${asText(plainText)}</pre></noscript>
<script type="application/json" id="${REPORT_DATA_ID}">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script>${script}</script>
</body>
</html>
`;
}

function hashOf(source: string): string {
  return `'sha256-${btoa(String.fromCharCode(...sha256(new TextEncoder().encode(source))))}'`;
}
