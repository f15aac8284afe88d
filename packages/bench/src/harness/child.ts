import { fork, type ChildProcess } from 'node:child_process';

/** The hidden subcommand by which the program runs as one of its own children. */
export const CHILD_COMMAND = 'bench-child';

export type Role = 'probe' | 'sink';

/** A child's one operation. Calls may overlap. */
export type Service<Request, Answer> = (request: Request) => Promise<Answer>;

interface Call<Request> {
  readonly id: number;
  readonly request: Request;
}

type Outcome<Answer> = { readonly id: number } & ({ readonly answer: Answer } | { readonly error: string });

interface Caller<Answer> {
  resolve(answer: Answer): void;
  reject(error: Error): void;
}

/** This program again, in a fresh process that answers requests. */
export class Child<Request, Answer> {
  private readonly process: ChildProcess;
  private readonly callers = new Map<number, Caller<Answer>>();
  private readonly ended: Promise<void>;
  private failure: Error | undefined;
  private lastId = 0;

  constructor(role: Role, profileFolder?: string) {
    const execArgv = process.execArgv.filter((flag) => !flag.startsWith('--cpu-prof'));
    if (profileFolder !== undefined) execArgv.push('--cpu-prof', `--cpu-prof-dir=${profileFolder}`);
    // A probe's job may hold `undefined`. A sink's requests are many, and JSON costs their sender less.
    const serialization = role === 'probe' ? 'advanced' : 'json';
    this.process = fork(process.argv[1] ?? '', [CHILD_COMMAND, role], { execArgv, serialization });
    this.process.on('message', (outcome: Outcome<Answer>) => {
      const caller = this.callers.get(outcome.id);
      this.callers.delete(outcome.id);
      if ('error' in outcome) caller?.reject(new Error(outcome.error));
      else caller?.resolve(outcome.answer);
    });
    this.ended = new Promise((resolve) => {
      const end = (cause: string): void => {
        this.failure ??= new Error(`the ${role} process ended: ${cause}`);
        for (const caller of this.callers.values()) caller.reject(this.failure);
        resolve();
      };
      this.process.on('error', (error) => end(error.message));
      this.process.on('exit', (code, signal) => end(signal ?? `exit code ${code ?? 0}`));
    });
  }

  ask(request: Request): Promise<Answer> {
    if (this.failure) return Promise.reject(this.failure);
    return new Promise((resolve, reject) => {
      const call: Call<Request> = { id: ++this.lastId, request };
      this.callers.set(call.id, { resolve, reject });
      this.process.send(call);
    });
  }

  /** Resolves when the process is gone, so that it cannot disturb the next measurement. */
  close(): Promise<void> {
    if (this.process.connected) this.process.disconnect();
    return this.ended;
  }
}

/** The child's side. It never outlives its parent. */
export function serve<Request, Answer>(service: Service<Request, Answer>): void {
  const reply = (outcome: Outcome<Answer>): void => {
    if (process.connected) process.send?.(outcome);
  };
  process.on('disconnect', () => process.exit());
  process.on('message', ({ id, request }: Call<Request>) => {
    service(request).then(
      (answer) => reply({ id, answer }),
      (error: unknown) => reply({ id, error: error instanceof Error ? error.message : String(error) }),
    );
  });
}
