// The parts of the product that the benchmark calls in its own process, bundled as the product is.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { bundle, ROOT } from '../bundles.mjs';

const contents = `
export { stepsJson } from './server/advice/json.js';
export { Analyzer } from './server/analysis/index.js';
export { search } from './server/explore/index.js';
export { parseAddress } from './server/live/address.js';
export { replay } from './server/live/verify/replay.js';
export { withServer } from './server/live/server.js';
export { readTranscript } from './server/transcript/index.js';`;
const outfile = join(ROOT, '.cache/bench/product.js');
await bundle('api', {
  entryPoints: undefined,
  outdir: undefined,
  plugins: [],
  outfile,
  stdin: { contents, resolveDir: ROOT, loader: 'ts' },
});

export const { Analyzer, parseAddress, readTranscript, replay, search, stepsJson, withServer } = createRequire(
  import.meta.url,
)(outfile);
