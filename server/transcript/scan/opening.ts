/** How a statement was introduced. */
export interface Opening {
  /** By a client's prompt, so that its later lines have prompts too. */
  prompt: boolean;
  /** By a backtick, so that another ends it. */
  code: boolean;
  /** By a session's name or a line number, which its later lines may have too. */
  margin: string;
}

export const PLAIN: Opening = { prompt: false, code: false, margin: '' };
