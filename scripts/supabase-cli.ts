/** The version of the Supabase CLI that scripts and tests run, as `npx` names it. */
export const SUPABASE_CLI = "supabase@3.5.0";
