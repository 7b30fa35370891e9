import { render } from 'preact';
import { REPORT_DATA_ID } from '../../server/protocol/index.js';
import { App } from './app.js';
import { editorChannel, pageChannel } from './channel.js';
import './styles/theme.css';
import './styles/layout.css';
import './styles/lanes.css';
import './styles/strips.css';
import './styles/details.css';
import './styles/answer.css';

const report = document.getElementById(REPORT_DATA_ID)?.textContent;
const channel = report ? pageChannel(JSON.parse(report)) : editorChannel();
render(<App channel={channel} />, document.body.appendChild(document.createElement('div')));
