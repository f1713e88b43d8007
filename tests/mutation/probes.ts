/**
 * Copies of the procedures that write each step to Postgres's log as they reach it. The log keeps what a refusal
 * rolls back, and a read-only transaction may write to it.
 */
import { stepsOf } from "./tokens.ts";

export const probeName = ({ signature }, step) => `${signature.replace(/[^\w.,()]/g, "")}#${step}`;

/** A step that starts with one of these continues a block, so it gets no probe. */
const CONTINUES = ["elsif", "else", "exception", "when", "end"];

function withProbes(procedure) {
  const { definition, language } = procedure;
  const steps = stepsOf(procedure);
  if (language === "sql") {
    const [head, body] = [definition.slice(0, steps[0][0].start), definition.slice(steps[0][0].start)];
    const probe = `mutation.reach('${probeName(procedure, 0)}')`;
    return head.endsWith("RETURN ")
      ? `${head}case when ${probe} then ${body} end`
      : `${head}select ${probe}; ${body}`;
  }
  return steps.reduceRight((text, [first, ...rest], step) => {
    if (CONTINUES.includes(first.word)) return text;
    const at = step === 0 ? (rest.at(-1) ?? first).end : first.start;
    return `${text.slice(0, at)} raise log 'reached ${probeName(procedure, step)}'; ${text.slice(at)}`;
  }, definition);
}

/** The step whose probe shows that this one may have run: itself or, for an `elsif`, its `if`. */
export function probedStep(procedure, step) {
  const steps = stepsOf(procedure);
  if (steps[step][0].word !== "elsif") return step;
  for (let openIfs = 1; openIfs > 0;) {
    const [first, second] = steps[--step];
    if (first.word === "if") openIfs--;
    else if (first.word === "end" && second?.word === "if") openIfs++;
  }
  return step;
}

export function probeStatements(procedures) {
  return [
    "alter system set log_min_error_statement = panic",
    "alter system set log_error_verbosity = terse",
    "select pg_reload_conf()",
    `create schema mutation;
     create function mutation.reach(p_name text) returns boolean language plpgsql stable as $$
     begin raise log 'reached %', p_name; return true; end $$;
     grant usage on schema mutation to public;
     grant execute on function mutation.reach to public`,
    procedures.map(withProbes).join(";\n"),
  ];
}

/** How often each probe appears in a piece of the log. */
export function countProbes(log) {
  const counts = {};
  for (const [, name] of log.matchAll(/LOG: {2}reached (\S+)/g)) counts[name] = (counts[name] ?? 0) + 1;
  return counts;
}
