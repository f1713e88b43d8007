/** Makes a script's calls inside Postgres, many to a statement, which spares the edge's CPU and its round trips. */
import type { ISql } from "postgres";
import { namedArguments } from "../../_shared/database.ts";
import type { Step } from "./script.ts";

/** About a third of a second's work, far inside the limit on a statement. */
const STEPS_PER_STATEMENT = 200;

/** The schema lasts only as long as the transaction that fills the sandbox. */
export const RUNNER = `
  create schema sample;
  create table sample.people (id uuid primary key, claims jsonb not null);
  create table sample.results (id integer primary key, result jsonb);
  select set_config('sample.moment', '-infinity', true), set_config('sample.began', now()::text, true);

  create function sample.run(p_steps jsonb) returns void language plpgsql as $$
  declare
    v_role text := current_setting('role');
    v_step record;
    v_arguments jsonb;
    v_moment timestamptz;
    v_outcome jsonb;
  begin
    for v_step in
      select * from jsonb_to_recordset(p_steps)
        as step (id integer, "atMs" bigint, procedure text, args text, "callerId" uuid, access text)
    loop
      select coalesce(jsonb_object_agg(key, case
        when value -> 'resultOf' is null then value
        else (
          select result #> array(select jsonb_array_elements_text(value -> 'path')) from sample.results
          where id = (value -> 'resultOf')::integer)
      end), '{}') into v_arguments from jsonb_each(v_step.args::jsonb);

      -- No step starts before the last one ended, so times rise with a wallet's sequence.
      v_moment := greatest(to_timestamp(v_step."atMs" / 1000.0),
        current_setting('sample.moment')::timestamptz + (clock_timestamp() - current_setting('sample.began')::timestamptz));
      if v_moment >= now() then
        raise exception 'The sample''s call to % would be in the future', v_step.procedure;
      end if;
      perform set_config('sample.moment', v_moment::text, true), set_config('sample.began', clock_timestamp()::text, true);

      v_outcome := api.request(true, (select claims from sample.people where id = v_step."callerId"),
        v_step.access, null, v_step.procedure, v_arguments);
      perform set_config('role', v_role, true);
      if v_outcome -> 'refusal' is not null then
        raise exception 'The sample''s call to % was refused: %', v_step.procedure, v_outcome;
      end if;
      insert into sample.results values (v_step.id, v_outcome -> 'result');
    end loop;
  end $$;`;

export async function run(sql: ISql, steps: Step[]): Promise<void> {
  for (let start = 0; start < steps.length; start += STEPS_PER_STATEMENT) {
    const batch = steps.slice(start, start + STEPS_PER_STATEMENT)
      .map((step) => ({ ...step, args: namedArguments(step.args) }));
    await sql`select sample.run(${JSON.stringify(batch)}::text::jsonb)`;
  }
}
