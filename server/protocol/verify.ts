/** The messages of "Verify on a Server", which only the language server under Node answers. */

interface Position {
  line: number;
  character: number;
}

export interface VerifyParams {
  uri: string;
  /** Without a password. */
  url: string;
  /** Encrypted with the key of `VERIFY_KEY_REQUEST`, in base64, so that no trace of the protocol shows it. */
  password: string;
}

export type VerifyResult =
  | {
      verdict: 'agrees' | 'differs' | 'race' | 'incomplete';
      /** Plain text. */
      conclusion: string;
      account: string;
      differences: { range: { start: Position; end: Position }; message: string }[];
    }
  /** `login`: another password may help. */
  | { failure: 'login' | 'cancelled' | 'other'; message: string };

/** → a public RSA key, as PEM. */
export const VERIFY_KEY_REQUEST = 'locklens/verifyKey';
/** `VerifyParams` → `VerifyResult`. A cancelled one answers once its scratch database is dropped. */
export const VERIFY_REQUEST = 'locklens/verify';
/** From the server, with `{ done, all }` steps. */
export const VERIFY_PROGRESS_NOTIFICATION = 'locklens/verifyProgress';
