import { createHash } from "node:crypto";
import type { ISql } from "postgres";
import { z } from "zod";
import { AuthError } from "./errors.ts";

export const Metadata = z.record(z.string(), z.json());

export const User = z.object({
  id: z.string(),
  email: z.string().nullable(),
  phone: z.string().nullable(),
  phone_change: z.string().nullable(),
  email_confirmed_at: z.date().nullable(),
  phone_confirmed_at: z.date().nullable(),
  banned_until: z.union([z.date(), z.number(), z.literal(Infinity)]).nullable(),
  raw_app_meta_data: Metadata.nullable(),
  raw_user_meta_data: Metadata.nullable(),
  deleted_at: z.date().nullable(),
  created_at: z.date().nullable(),
  updated_at: z.date().nullable(),
});
export type User = z.output<typeof User>;

/** The first sentence is Auth's own. */
const NOT_E164 =
  "Invalid phone number format (E.164 required). Start with the country code, as in +255712345678";

export const Phone = z.string().transform((phone) => phone.replace(/^\+|\s/g, ""))
  .pipe(z.string().regex(/^[1-9]\d{1,14}$/, NOT_E164));

export const blankAsAbsent = (value: unknown) => value || undefined;

export const NewUser = z.object({
  email: z.preprocess(
    blankAsAbsent,
    z.email("Unable to validate email address: invalid format").toLowerCase().optional(),
  ),
  phone: z.preprocess(blankAsAbsent, Phone.optional()),
  password: z.string().optional(),
  email_confirm: z.boolean().optional(),
  phone_confirm: z.boolean().optional(),
  app_metadata: Metadata.optional(),
  user_metadata: Metadata.optional(),
}).refine(({ email, phone }) => email ?? phone, "An email address or a phone number is required");
export type NewUser = z.output<typeof NewUser>;

export async function findUser(
  sql: ISql,
  by: { id?: string; email?: string; phone?: string },
): Promise<User | undefined> {
  const { id = null, email = null, phone = null } = by;
  const [row] = await sql`
    select * from auth.users
    where (id = ${id} or email = ${email} or phone = ${phone}) and deleted_at is null`;
  return User.optional().parse(row);
}

export function requireStrong(password?: string): void {
  if (password !== undefined && password.length < 6) {
    throw new AuthError(422, "weak_password", "Password should be at least 6 characters.");
  }
}

/**
 * Like Supabase Auth, this inserts the user and then confirms them in an update, so that the same triggers
 * fire.
 */
export async function createUser(sql: ISql, user: NewUser): Promise<User> {
  requireStrong(user.password);
  const provider = user.email ? "email" : "phone";
  const [created] = await sql`
    insert into auth.users (email, phone, encrypted_password, raw_user_meta_data)
    values (${user.email ?? null}, ${user.phone ?? null},
      extensions.crypt(${user.password ?? null}, extensions.gen_salt('bf')),
      ${sql.json(user.user_metadata ?? {})})
    on conflict do nothing returning id`;
  if (!created) {
    throw user.email && await findUser(sql, { email: user.email })
      ? new AuthError(422, "email_exists", "A user with this email address has already been registered")
      : new AuthError(422, "phone_exists", "Phone number already registered by another user");
  }

  const [row] = await sql`
    update auth.users set
      raw_app_meta_data = ${sql.json({ provider, providers: [provider], ...user.app_metadata })},
      email_confirmed_at = case when ${user.email_confirm ?? false} then now() end,
      phone_confirmed_at = case when ${user.phone_confirm ?? false} then now() end
    where id = ${created.id} returning *`;
  return User.parse(row);
}

/** For an admin, who also sees a user after their soft deletion. */
export async function getUser(sql: ISql, id: string): Promise<User> {
  const [row] = await sql`select * from auth.users where id::text = ${id}`;
  if (!row) throw new AuthError(404, "user_not_found", "User not found");
  return User.parse(row);
}

export async function deleteUser(sql: ISql, { id }: User): Promise<void> {
  await sql`delete from auth.users where id = ${id}`.catch(() => {
    throw new AuthError(500, "unexpected_failure", "Database error deleting user");
  });
}

/** Keeps the row, but nothing that says whose it was. Their phone and email are free to sign up again. */
export async function softDeleteUser(sql: ISql, { id, email, phone, deleted_at }: User): Promise<void> {
  if (deleted_at) return;
  const scrambled = (value: string | null) =>
    createHash("sha256").update(id + (value ?? "")).digest("base64url");
  await sql`
    update auth.users set
      email = ${scrambled(email)}, phone = ${scrambled(phone).slice(0, 15)}, encrypted_password = null,
      confirmation_token = '', phone_change = '', phone_change_token = '',
      raw_user_meta_data = '{}', raw_app_meta_data = '{}', deleted_at = now()
    where id = ${id}`;
  await sql`update auth.identities set identity_data = '{}' where user_id = ${id}`;
  await sql`delete from auth.mfa_factors where user_id = ${id}`;
  await sql`delete from auth.sessions where user_id = ${id}`;
}

export async function hasPassword(sql: ISql, user: User, password: string): Promise<boolean> {
  const matches = await sql`
    select from auth.users
    where id = ${user.id} and encrypted_password = extensions.crypt(${password}, nullif(encrypted_password, ''))`;
  return matches.length > 0;
}

/** A user as supabase-js expects one. */
export function presentUser(
  { raw_app_meta_data, raw_user_meta_data, phone_change, deleted_at, ...user }: User,
) {
  return {
    ...user,
    aud: "authenticated",
    role: "authenticated",
    email: user.email ?? "",
    phone: user.phone ?? "",
    new_phone: phone_change || undefined,
    deleted_at: deleted_at ?? undefined,
    app_metadata: raw_app_meta_data ?? {},
    user_metadata: raw_user_meta_data ?? {},
    identities: [],
    is_anonymous: false,
  };
}
