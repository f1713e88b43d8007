-- Operators give a lapsed number to someone else, and a number can move to another network. So a channel's holder
-- is looked up again before a withdrawal, if the last lookup is old.

create function channels.needs_recheck(p_channel channels.channels) returns boolean
language sql stable set search_path = ''
return p_channel.has_new_holder or p_channel.checked_at is null
  or p_channel.checked_at <= now() - settings.duration('channelRecheckSeconds');

-- The same words are the same name, whatever their order, case or punctuation.
create function channels.name_key(p_name text) returns text[]
language sql immutable set search_path = '' as $$
  select array(
    select word from regexp_split_to_table(regexp_replace(upper(p_name collate "und-x-icu"), '[''’.]', '', 'g'), '[\s,-]+') word
    where word <> '' order by word collate "C");
$$;

create function channels.record_recheck(p_id uuid, p_holder_name text, p_is_on_own_network boolean default null)
returns void
language sql set search_path = '' as $$
  update channels.channels set
    checked_at = now(),
    has_new_holder = channels.name_key(holder_name) <> channels.name_key(p_holder_name),
    is_on_own_network = p_is_on_own_network
  where id = p_id;
$$;

-- The type to pay a channel as. Null lets Selcom find the wallet, which is for when the number is not known to be
-- on the network that its owner chose. Where no lookup can tell, its prefix has to.
create function channels.type_to_pay(p_channel channels.channels) returns channels.type
language sql stable set search_path = ''
return case
  when p_channel.type in ('BANK', 'SELCOM_PESA')
    or coalesce(p_channel.is_on_own_network, starts_with(p_channel.type::text, api.usual_wallet(p_channel.destination)))
  then p_channel.type
end;

-- Selcom has refused a payout as being for another network, so the next one lets Selcom choose.
create function channels.note_other_network(p_user_id uuid, p_type channels.type, p_destination text) returns void
language sql set search_path = '' as $$
  update channels.channels set is_on_own_network = false where id in (
    select id from channels.channels where (user_id, type, destination) = (p_user_id, p_type, p_destination)
    for no key update skip locked);
$$;
