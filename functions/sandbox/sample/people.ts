/** Who is in the sample month, and their accounts in Auth. */
import type { ISql } from "postgres";
import { z } from "zod";
import type { Calendar } from "./calendar.ts";
import { Dice } from "./dice.ts";

export const PASSWORD = "sandbox-admin";
/** She has a wallet, so Auth cannot delete her. That makes her the mark of a filled sandbox. */
export const REGULAR_ID = "7c1e52a4-93d0-4b6f-8a17-5e0d2c9b4f31";

export type Network = "MPESA" | "AIRTEL" | "TIGO" | "HALOPESA" | "SELCOM_PESA";

export interface Person {
  id: string;
  name: string;
  email: string;
  phone: string;
  network: Network;
  joinsOn: number;
  role?: "SUPER_ADMIN" | "STAFF_ADMIN";
  isMerchant?: boolean;
}

export interface Cast {
  admin: Person;
  staff: Person;
  /** The customer whose month is short enough to follow by hand. */
  regular: Person;
  /** The customer whose top-up is reversed. */
  frozen: Person;
  customers: Person[];
  shops: Person[];
  merchant: Person;
  newMerchant: Person;
}

const PREFIXES: Record<Network, string> = {
  MPESA: "255754",
  AIRTEL: "255784",
  TIGO: "255713",
  HALOPESA: "255622",
  SELCOM_PESA: "255767",
};

const CUSTOMERS: [name: string, network: Network][] = [
  ["Juma K.", "MPESA"],
  ["Neema S.", "TIGO"],
  ["Baraka L.", "AIRTEL"],
  ["Rehema A.", "MPESA"],
  ["Hamisi R.", "HALOPESA"],
  ["Zawadi N.", "SELCOM_PESA"],
  ["Daudi P.", "TIGO"],
  ["Upendo J.", "MPESA"],
  ["Salum H.", "AIRTEL"],
  ["Mwajuma B.", "MPESA"],
  ["Imani T.", "TIGO"],
  ["Faraji O.", "HALOPESA"],
  ["Halima Y.", "AIRTEL"],
  ["Elia G.", "MPESA"],
  ["Subira W.", "TIGO"],
  ["Rashidi C.", "MPESA"],
  ["Tumaini E.", "AIRTEL"],
  ["Pendo D.", "MPESA"],
];

export const SHOPS = [
  { name: "Duka Bora", network: "MPESA", bank: "CRDB" },
  { name: "Vitenge Safi", network: "TIGO", bank: undefined },
  { name: "Simu Poa", network: "AIRTEL", bank: "NMB" },
  { name: "Nyumba Nzuri", network: "MPESA", bank: undefined },
] as const;

/** Someone who is in the sandbox already keeps their address and number, and the sample takes the next. */
export async function chooseCast(sql: ISql): Promise<Cast> {
  const rows = await sql`
    select email as name from auth.users where email like '%@hazina.test'
    union all
    select phone from auth.users where phone like '255___100___'`;
  const taken = new Set(z.object({ name: z.string() }).array().parse(rows).map(({ name }) => name));
  const firstFree = (spell: (attempt: number) => string): string => {
    let attempt = 0;
    while (taken.has(spell(attempt))) attempt++;
    taken.add(spell(attempt));
    return spell(attempt);
  };

  const dice = new Dice(255);
  let serial = 100_100;
  const person = (name: string, network: Network, joinsOn: number, login?: string): Person => {
    const mailbox = login ?? name.toLowerCase().replace(".", "").replaceAll(" ", ".");
    serial++;
    return {
      id: `${dice.digits(8)}-${dice.digits(4)}-4${dice.digits(3)}-8${dice.digits(3)}-${dice.digits(12)}`,
      name,
      email: firstFree((attempt) => `${mailbox}${attempt ? `.${attempt}` : ""}@hazina.test`),
      phone: firstFree((attempt) => `${PREFIXES[network]}${serial + attempt}`),
      network,
      joinsOn,
    };
  };

  return {
    regular: { ...person("Asha M.", "MPESA", 2), id: REGULAR_ID },
    frozen: person("Kassim V.", "AIRTEL", 20),
    customers: CUSTOMERS.map(([name, network], index) =>
      person(name, network, index < 7 ? 0.2 + index / 20 : (index - 6) * 2.1)
    ),
    shops: SHOPS.map(({ name, network }, index) => person(name, network, 0.1 + index / 40)),
    merchant: { ...person("Mavuno Sample Ltd", "MPESA", 1, "mavuno"), isMerchant: true },
    newMerchant: { ...person("Safari Sample Tours", "TIGO", 29.3, "safari"), isMerchant: true },
    admin: { ...person("Second admin", "MPESA", 0, "admin2"), role: "SUPER_ADMIN" },
    staff: { ...person("Sandbox staff", "MPESA", 0, "staff"), role: "STAFF_ADMIN" },
  };
}

export function everyone(cast: Cast): Person[] {
  return Object.values(cast).flat();
}

/** The customers who have had a wallet for a while by that day. */
export function customersOn(day: number, { customers }: Cast): Person[] {
  return customers.filter(({ joinsOn }) => joinsOn + 0.1 < day);
}

/** Staff and merchants sign in with a password, and everyone else by SMS. Each gets a sign-in to act under. */
export async function createAccounts(sql: ISql, cast: Cast, calendar: Calendar): Promise<void> {
  const accounts = everyone(cast).map(({ id, name, email, phone, joinsOn, role, isMerchant }) => ({
    id,
    name,
    email,
    phone: role || isMerchant ? null : phone,
    joined_at: new Date(calendar(joinsOn)),
    metadata: {
      provider: "email",
      providers: role || isMerchant ? ["email"] : ["email", "phone"],
      sample: true,
      roles: role && [role],
      merchant: isMerchant && { name, phone, sandbox: false },
    },
  }));
  // Auth cannot read a user whose token columns are null.
  await sql`
    with password as (select extensions.crypt(${PASSWORD}, extensions.gen_salt('bf')) as hash),
    users as (
      insert into auth.users (
        instance_id, id, aud, role, email, phone, encrypted_password, email_confirmed_at, phone_confirmed_at,
        raw_app_meta_data, raw_user_meta_data, confirmation_token, recovery_token, email_change,
        email_change_token_new, created_at, updated_at)
      select '00000000-0000-0000-0000-000000000000', id, 'authenticated', 'authenticated', email, phone,
        case when phone is null then hash else '' end, joined_at, case when phone is not null then joined_at end,
        metadata, jsonb_build_object('name', name), '', '', '', '', joined_at, joined_at
      from password, jsonb_to_recordset(${JSON.stringify(accounts)}::text::jsonb)
        as account (id uuid, name text, email text, phone text, joined_at timestamptz, metadata jsonb)
      returning id, email, phone, created_at, raw_app_meta_data),
    identities as (
      insert into auth.identities (provider_id, user_id, identity_data, provider, created_at, updated_at)
      select id::text, id, jsonb_build_object('sub', id, provider, address), provider, created_at, created_at
      from users, lateral (values ('email', email), ('phone', phone)) ways (provider, address)
      where address is not null),
    sign_ins as (
      insert into auth.sessions (id, user_id, created_at) select gen_random_uuid(), id, created_at from users
      returning id, user_id)
    insert into sample.people (id, claims)
    select users.id, jsonb_build_object(
      'sub', users.id, 'session_id', sign_ins.id, 'aal', 'aal2', 'app_metadata', raw_app_meta_data)
    from users join sign_ins on user_id = users.id`;
}
