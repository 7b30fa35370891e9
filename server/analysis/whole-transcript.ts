import { applyEdits } from '../advice/finding.js';
import { suppliedEdits } from '../advice/findings/pastes.js';
import { sessionsInProse, skeletonOf, writtenOut } from '../transcript/index.js';
import type { Analysis } from './index.js';

/** A text with all that it lacks written in. One that lacks nothing stays as it is, and one with no SQL gives nothing. */
export function wholeTranscript(analysis: Analysis): string | undefined {
  const { text, transcript } = analysis;
  if (transcript.setup.length + transcript.script.length === 0) return undefined;
  const told = transcript.script.length === 0 ? sessionsInProse(text, transcript) : [];
  if (told.length > 0) return skeletonOf(text, transcript, told);
  if (transcript.inCode) return writtenOut(transcript);
  return transcript.supplied && !transcript.complete ? applyEdits(text, suppliedEdits(analysis)) : text;
}
