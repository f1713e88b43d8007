insert into channels.banks (selcom_code, code, name) values
  ('ABSA', 'ABSA', 'Absa Bank'),
  ('AKIBA', 'AKIBA', 'Akiba Commercial Bank'),
  ('AMANABANK', 'AMANA', 'Amana Bank'),
  ('AZANIA', 'AZANIA', 'Azania Bank'),
  ('BANCABC', 'ACCESS', 'Access Bank Tanzania'),
  ('BANKOFBARODA', 'BARODA', 'Bank of Baroda'),
  ('BANKOFINDIA', 'BOI', 'Bank of India'),
  ('BOA', 'BOA', 'Bank of Africa'),
  ('CHINADASHENG', 'DASHENG', 'China Dasheng Bank'),
  ('CITIBANK', 'CITI', 'Citibank Tanzania'),
  ('CRDBBANK', 'CRDB', 'CRDB Bank'),
  ('DCBBANK', 'DCB', 'DCB Commercial Bank'),
  ('DTB', 'DTB', 'Diamond Trust Bank'),
  ('ECOBANK', 'ECOBANK', 'Ecobank'),
  ('EQUITYBANK', 'EQUITY', 'Equity Bank'),
  ('EXIMBANK', 'EXIM', 'Exim Bank'),
  ('FINCA', 'FINCA', 'FINCA Microfinance Bank'),
  ('GTBANK', 'GTBANK', 'Guaranty Trust Bank'),
  ('HABIBBANK', 'HABIB', 'Habib African Bank'),
  ('ICB', 'ICB', 'International Commercial Bank'),
  ('IMBANK', 'IM', 'I&M Bank'),
  ('KCB', 'KCB', 'KCB Bank Tanzania'),
  ('KILIMANJARO', 'COOP', 'Coop Bank Tanzania'),
  ('LETSHEGO', 'LETSHEGO', 'Letshego Bank'),
  ('MAENDELEO', 'MAENDELEO', 'Maendeleo Bank'),
  ('MKOMBOZI', 'MKOMBOZI', 'Mkombozi Commercial Bank'),
  ('MWALIMU', 'MWALIMU', 'Mwalimu Commercial Bank'),
  ('MWANGA', 'MWANGA', 'Mwanga Hakika Bank'),
  ('NBC', 'NBC', 'NBC Bank'),
  ('NCBA', 'NCBA', 'NCBA Bank'),
  ('NMB', 'NMB', 'NMB Bank'),
  ('PBZ', 'PBZ', 'People''s Bank of Zanzibar'),
  ('SPSCASHIN', 'SELCOM', 'Selcom Microfinance Bank'),
  ('STANBIC', 'STANBIC', 'Stanbic Bank'),
  ('TCB', 'TCB', 'Tanzania Commercial Bank'),
  ('UBA', 'UBA', 'United Bank for Africa'),
  ('UCHUMI', 'UCHUMI', 'Uchumi Commercial Bank');

create function channels.list_banks() returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_agg(jsonb_build_object('bankCode', code, 'selcomCode', selcom_code, 'bankName', name) order by name)
  from channels.banks;
$$;

-- Selcom's code for a bank, from either code or from its name without spaces. Null for a channel that is not a bank.
create function channels.resolve_bank(p_type channels.type, p_bank_code text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_bank text := (select selcom_code from channels.banks where
    upper(p_bank_code) in (code, selcom_code, upper(replace(name, ' ', ''))) limit 1);
begin
  if p_type <> 'BANK' then
    return null;
  elsif p_bank_code is null then
    perform api.refuse('BANK_CODE_REQUIRED');
  elsif v_bank is null then
    perform api.refuse_field('bankCode', 'is not a bank that we know; see GET /disbursement/banks');
  end if;
  return v_bank;
end $$;
