export interface Result {
  subject: string;
  state: string;
  /** Present only if something is wrong. */
  remedy?: string;
  /** Present if it works, but is unwise. */
  advice?: string;
}

export function verdict(
  subject: string,
  problem: string | false | null,
  fine: string,
  remedy: string,
): Result {
  return problem ? { subject, state: problem, remedy } : { subject, state: fine };
}
