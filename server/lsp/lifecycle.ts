import { type Connection, type ConnectionOptions, ErrorCodes, Message, ResponseError } from 'vscode-languageserver';

const TOO_EARLY = 'locklens/tooEarly';
const TOO_LATE = 'locklens/tooLate';

/** For a connection that takes nothing but `initialize` before that, and nothing but `exit` after `shutdown`. */
export function lifecycleOptions(): ConnectionOptions {
  let refusal: string | undefined = TOO_EARLY;
  return {
    messageStrategy: {
      handleMessage(message, next): ReturnType<typeof next> {
        if (Message.isNotification(message) && refusal && message.method !== 'exit') return undefined;
        if (!Message.isRequest(message)) return next(message);
        if (refusal === TOO_EARLY && message.method === 'initialize') refusal = undefined;
        const routed = { ...message, method: refusal ?? message.method };
        if (message.method === 'shutdown') refusal ??= TOO_LATE;
        return next(routed);
      },
    },
  };
}

export function answerRefusals(connection: Connection): void {
  connection.onRequest(TOO_EARLY, () => new ResponseError(ErrorCodes.ServerNotInitialized, 'Send initialize first.'));
  connection.onRequest(TOO_LATE, () => new ResponseError(ErrorCodes.InvalidRequest, 'The server has shut down.'));
}
