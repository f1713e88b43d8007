-- A refusal is a code. Its status and its words are declared by the route that can give it.

-- Refuses, and undoes everything that the procedure has done.
create function api.refuse(p_code text, p_details jsonb default '{}') returns void
language plpgsql stable set search_path = '' as $$
begin
  raise exception using errcode = 'HZ001', message = p_code, detail = p_details::text;
end $$;

-- Returned in place of a result, this refuses but keeps what was written, such as a wrong OTP's count.
create function api.refusal(p_code text, p_details jsonb default '{}') returns jsonb
language sql stable set search_path = ''
return jsonb_build_object('refusal', p_code, 'details', p_details);

create function api.refuse_field(p_field text, p_message text) returns void
language plpgsql stable set search_path = '' as $$
begin
  perform api.refuse('VALIDATION_FAILED', jsonb_build_object(p_field, p_message));
end $$;

-- What a request asked for, kept beside its idempotency key.
create function api.fingerprint(variadic p_parts text[]) returns bytea
language plpgsql stable set search_path = '' as $$
begin
  return sha256(convert_to(p_parts::text, 'utf8'));
end $$;

-- The parts of a fingerprint for a caller's own reference and metadata. Without them there are none, so that a key
-- from before they existed still matches.
create function api.own_parts(p_reference text, p_metadata jsonb) returns text[]
language sql immutable set search_path = ''
return array_remove(array['reference ' || p_reference, 'metadata ' || p_metadata::text], null);

create function api.require_same_request(p_first bytea, p_repeat bytea) returns void
language plpgsql stable set search_path = '' as $$
begin
  if p_first <> p_repeat then
    perform api.refuse('IDEMPOTENCY_KEY_REUSED');
  end if;
end $$;
