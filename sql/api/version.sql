-- The last migration that was applied: each one ends by putting its own number here. Functions that need a later
-- one answer 503 until it arrives.
create function api.schema_version() returns bigint
language sql stable set search_path = '' return 0;
