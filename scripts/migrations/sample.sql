-- A little of everything, written straight after the baseline, so that later migrations are rehearsed on rows.
do $$
declare
  v_buyer uuid := gen_random_uuid();
  v_seller uuid := gen_random_uuid();
  v_id uuid;
begin
  insert into auth.users (id, email, phone, phone_confirmed_at, raw_app_meta_data) values
    (v_buyer, 'buyer@hazina.test', '255700000001', now(), '{}'),
    (v_seller, 'seller@hazina.test', '255700000002', now(), '{"merchant": {"name": "Shop"}}');
  insert into auth.sessions (id, user_id) select id, id from auth.users;
  perform merchants.enter(v_seller);

  perform set_config('request.jwt.claim.sub', v_seller::text, true),
    set_config('request.jwt.claims', jsonb_build_object('session_id', v_seller)::text, true);
  v_id := orders.create_checkout('key', '[{"name": "Kanga", "quantity": 1, "unitPrice": 1000}]') ->> 'checkoutId';

  perform set_config('request.jwt.claim.sub', v_buyer::text, true),
    set_config('request.jwt.claims', jsonb_build_object('session_id', v_buyer)::text, true);
  perform collection.record_check(collection.initiate('key', 50000, 'CARD') #>> '{order,orderId}', 'PAID', 50000);
  perform orders.pay(v_id, 'WALLET');
  perform payment_methods.add('WALLET', '{}');
  perform channels.confirm_add(
    (channels.add('MPESA', '255700000001', 'Holder', '{"hash": "", "timeoutMs": 1}') ->> 'token')::uuid, '');
  perform disbursement.confirm(
    (disbursement.initiate('key', id, 1000, '{"hash": "", "timeoutMs": 1}') #>> '{otp,token}')::uuid, '', 1)
  from channels.channels;

  perform notices.enqueue('255700000001', 'A notice'), books.report_event('SAMPLE', '', ''),
    audit.record('SAMPLE', null, '{}', null), api.count_stranger('', '');
end $$;
