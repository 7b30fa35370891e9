/** A scan as one page, with no script. */
import type { ScannedTransaction, ScanReport, ScanReportFinding } from '../../protocol/index.js';
import { asText } from './html-text.js';
import { cyclesOf, lockOrderLines, placeText, remedyLines, scanVerdict } from './scan-words.js';

const STYLE = `:root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif }
body { max-width: 70rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.4rem; overflow-wrap: anywhere } h2 { font-size: 1.1rem } h3 { font-size: 1rem; margin: 0 }
article { border-left: 4px solid #888; margin: 1rem 0; padding: .2rem 1rem; background: #8881 }
article.warning { border-color: #d98200 }
summary { cursor: pointer } p { margin: .4rem 0 } small { opacity: .75 }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(20rem, 1fr)); gap: 1rem; margin: .6rem 0 }
pre { white-space: pre-wrap; overflow-wrap: anywhere; font-size: 13px; margin: .3rem 0 }
mark { background: #d9820044; color: inherit } td, th { text-align: left; padding-right: 1.5rem }`;

export function scanPage(reports: ScanReport[]): string {
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>LockLens scan</title>
<style>${STYLE}</style>
</head>
<body>
${reports.map(reportHtml).join('\n')}
</body>
</html>`;
}

function reportHtml(report: ScanReport): string {
  const gaps = report.findings.filter(({ runs }) => !runs).map(({ message }) => message);
  const order = lockOrderLines(report);
  const kinds = report.transactions.map(
    ({ name, count, line }) => `<tr>${[name, count, line].map((cell) => tag('td', String(cell))).join('')}</tr>`,
  );
  return [
    tag('h1', report.file),
    paragraphs([scanVerdict(report), ...gaps]),
    ...cyclesOf(report).map(cycleHtml),
    order.length > 0 ? tag('h2', 'Lock order') + paragraphs(order) : '',
    tag('h2', 'What was compared') + paragraphs([report.covered, ...report.notCovered]),
    folded('Kinds of transaction', `<table><tr><th>Kind</th><th>Runs</th><th>Line</th></tr>${kinds.join('')}</table>`),
  ].join('\n');
}

function cycleHtml(finding: ScanReportFinding, at: number): string {
  const { severity, known, source, line, message, transactions = [], fixes = [], witness, transcript = '' } = finding;
  const [title = '', ...story] = message.split('\n');
  const standing = known ? 'In the baseline' : severity === 'info' ? 'Less likely' : 'Warning';
  return [
    `<article class="${severity === 'info' || known ? 'note' : 'warning'}">`,
    tag('h2', `${at + 1}. ${title}`),
    tag('small', `${standing} · ${source ? placeText(source) : `line ${line}`} · ${finding.indexes?.join(', ')}`),
    paragraphs([...story, ...remedyLines(finding)]),
    `<div class="pair">${transactions.map(transactionHtml).join('')}</div>`,
    folded(
      witness ? 'A transcript that deadlocks' : 'The transactions as a transcript',
      tag('pre', witness ?? transcript),
    ),
    ...fixes.map((fix) => folded(`With the fix: ${fix.title}`, tag('pre', fix.text))),
    '</article>',
  ].join('\n');
}

function transactionHtml({ name, line, statements }: ScannedTransaction, at: number): string {
  const lines = statements.map((each) => {
    const text = `${each.sql}; -- ${each.source ? placeText(each.source) : `line ${each.line}`}`;
    return each.line === line ? `<pre>${tag('mark', `${text}, waits`)}</pre>` : tag('pre', text);
  });
  return `<section>${tag('h3', `${'ABCD'.charAt(at)}: ${name}`)}${lines.join('')}</section>`;
}

function folded(title: string, html: string): string {
  return `<details>${tag('summary', title)}${html}</details>`;
}

function paragraphs(lines: string[]): string {
  return lines.map((line) => tag('p', line)).join('\n');
}

function tag(name: string, text: string): string {
  return `<${name}>${asText(text)}</${name}>`;
}
