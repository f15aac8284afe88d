/** The product, the plain script or the floor, at work. */
export interface Sender {
  /** Hands on all that is due, and tells how many messages have been made so far, sent or not. */
  made(): Promise<number>;
  close(): Promise<void>;
}

export interface ChangeSender extends Sender {
  /** Makes the changes with these sequence numbers, each a commit and a notification of its own. */
  change(first: number, count: number): void;
}
