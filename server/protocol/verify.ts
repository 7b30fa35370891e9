/** The messages of the commands that reach a MySQL server, which only the language server under Node answers. */

interface Position {
  line: number;
  character: number;
}

export interface Login {
  /** Without a password. */
  url: string;
  /**
   * Encrypted with the key of `VERIFY_KEY_REQUEST`, `PASSWORD_BLOCK` bytes at a time, so that no trace of the protocol
   * shows it. In base64.
   */
  password: string;
}

/** What one block of that key can hold. */
export const PASSWORD_BLOCK = 214;

export interface LiveFailure {
  /** `login`: another password may help. */
  failure: 'login' | 'cancelled' | 'other';
  message: string;
}

export interface VerifyParams extends Login {
  uri: string;
}

export type VerifyResult =
  | {
      verdict: 'agrees' | 'differs' | 'race' | 'incomplete';
      /** Plain text. */
      conclusion: string;
      account: string;
      differences: { range: { start: Position; end: Position }; message: string }[];
    }
  | LiveFailure;

/** The set-up, and what the user must know of it, as plain text. */
export type ImportResult = { text: string; notes: string[] } | LiveFailure;

export interface ImportParams extends Login {
  /** None stands for all. */
  tables: string[];
  withRows: boolean;
}

/** → a public RSA key, as PEM. */
export const VERIFY_KEY_REQUEST = 'locklens/verifyKey';
/** `VerifyParams` → `VerifyResult`. A cancelled one answers once its scratch database is dropped. */
export const VERIFY_REQUEST = 'locklens/verify';
/** `ImportParams` → `ImportResult`. */
export const IMPORT_REQUEST = 'locklens/import';
/** From the server, with `{ done, all }`: how far the running request is. */
export const VERIFY_PROGRESS_NOTIFICATION = 'locklens/verifyProgress';
