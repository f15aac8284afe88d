import { Option, type Command } from 'commander';
import { choice, flag } from './flag-values.js';

const STATUS_INTERVAL_MS = { terminal: 500, json: 10_000 };
const ERASE_LINE = '\r\x1b[K';

export interface LogFlags {
  readonly log?: 'text' | 'json';
  readonly quiet?: boolean;
}

/** The present state: a line for people, and the same as fields. */
export interface Status {
  readonly text: string;
  readonly fields: object;
}

/** Everything that a command says on stderr. */
export interface Log {
  info(message: string, fields?: object): void;
  warn(message: string): void;
  /** Shows the status from time to time, until `endStatus`. */
  showStatus(read: () => Status): void;
  endStatus(): void;
}

export function addLogFlags(command: Command): Command {
  return command
    .addOption(
      flag('--log <format>', 'text, or json for one object a line on stderr', choice('text', 'json')),
    )
    .addOption(new Option('-q, --quiet', 'say nothing on stderr but warnings and errors'));
}

export async function createLog({ log, quiet = false }: LogFlags): Promise<Log> {
  return log === 'json' ? jsonLog(quiet) : new TextLog(quiet);
}

/** Names and errors can hold any character, and none may move the cursor or start a line. */
export function oneLine(text: string): string {
  return text
    .trim()
    .replace(/\s*\n\s*/g, ' ')
    .replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

class TextLog implements Log {
  private timer: NodeJS.Timeout | undefined = undefined;

  constructor(private readonly quiet: boolean) {}

  info(message: string): void {
    if (!this.quiet) this.write(message);
  }

  warn(message: string): void {
    this.write(`warning: ${message}`);
  }

  showStatus(read: () => Status): void {
    const { stderr } = process;
    if (this.quiet || !stderr.isTTY || process.env.TERM === 'dumb') return;
    // A line that wraps could not be erased.
    const draw = (): void => void stderr.write(ERASE_LINE + read().text.slice(0, (stderr.columns || 80) - 1));
    this.timer = setInterval(draw, STATUS_INTERVAL_MS.terminal).unref();
  }

  endStatus(): void {
    if (this.timer) process.stderr.write(ERASE_LINE);
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private write(message: string): void {
    process.stderr.write(`${this.timer ? ERASE_LINE : ''}${oneLine(message)}\n`);
  }
}

async function jsonLog(quiet: boolean): Promise<Log> {
  const { default: pino } = await import('pino');
  const logger = pino(
    {
      level: quiet ? 'warn' : 'info',
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    process.stderr,
  );
  let timer: NodeJS.Timeout | undefined;
  return {
    info: (message, fields = {}) => logger.info(fields, message),
    warn: (message) => logger.warn(message),
    showStatus: (read) => {
      timer = setInterval(() => logger.info(read().fields, 'status'), STATUS_INTERVAL_MS.json).unref();
    },
    endStatus: () => clearInterval(timer),
  };
}
