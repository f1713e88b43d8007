import { describeError, type Log } from "./log.ts";

/** Opens a finding about something that holds now. It never throws: the work that met the trouble goes on. */
export type Report = (kind: string, subjectId: string, message: string) => Promise<void>;

export function createReport(
  run: (procedure: string, args: Record<string, string>) => Promise<unknown>,
  log: Log,
): Report {
  return (kind, subjectId, message) =>
    run("books.report_condition", { kind, subjectId, message }).then(
      () => {},
      (error) => log("error", "finding.unrecorded", { kind, subjectId, error: describeError(error) }),
    );
}
