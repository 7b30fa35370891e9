import { sessionsInProse, skeletonOf, writtenOut } from '../transcript/index.js';
import type { Analysis } from './index.js';

/** A text with all that it lacks written in. One that lacks nothing stays as it is, and one with no SQL gives nothing. */
export function wholeTranscript({ text, transcript }: Analysis): string | undefined {
  if (transcript.setup.length + transcript.script.length === 0) return undefined;
  const told = transcript.script.length === 0 ? sessionsInProse(text, transcript) : [];
  if (told.length > 0) return skeletonOf(text, transcript, told);
  return transcript.inCode || (transcript.supplied && transcript.plain && !transcript.complete)
    ? writtenOut(transcript)
    : text;
}
