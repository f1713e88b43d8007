/** `updateUser`: what a signed-in user can change about themselves. */
import type { ISql } from "postgres";
import { z } from "zod";
import { AuthError } from "./errors.ts";
import { type Caller, listFactors } from "./factors.ts";
import type { PhoneCodes } from "./phone-codes.ts";
import {
  blankAsAbsent,
  findUser,
  getUser,
  hasPassword,
  Metadata,
  Phone,
  requireStrong,
  type User,
} from "./users.ts";

export const Changes = z.object({
  data: Metadata.nullish(),
  app_metadata: Metadata.nullish(),
  email: z.string().toLowerCase().nullish(),
  phone: z.preprocess(blankAsAbsent, Phone.optional()),
  password: z.string().optional(),
});

/** A new phone is only sent a code here. It becomes the user's when that code is verified. */
export async function updateUser(
  sql: ISql,
  codes: PhoneCodes,
  caller: Caller,
  { data, app_metadata, email, phone, password }: z.output<typeof Changes>,
): Promise<User> {
  const { user } = caller;
  const newPhone = phone === user.phone ? undefined : phone;
  requireStrong(password);
  if (app_metadata) throw new AuthError(403, "not_admin", "Updating app_metadata requires admin privileges");
  if (email && email !== user.email) {
    throw new AuthError(
      400,
      "validation_failed",
      "The local stand-in for Auth sends no mail, so it cannot change an email",
    );
  }
  if (password || newPhone) await requireSecondFactor(sql, caller);
  if (newPhone && await findUser(sql, { phone: newPhone })) {
    throw new AuthError(422, "phone_exists", "A user with this phone number has already been registered");
  }

  if (password) await setPassword(sql, caller, password);
  if (data) await mergeMetadata(sql, user, data);
  if (newPhone) await codes.sendToNewPhone(sql, await getUser(sql, user.id), newPhone);
  return await getUser(sql, user.id);
}

/** Only of a user who has one. */
async function requireSecondFactor(sql: ISql, { user, aal }: Caller): Promise<void> {
  if (aal !== "aal2" && (await listFactors(sql, user)).some(({ status }) => status === "verified")) {
    throw new AuthError(401, "insufficient_aal", "AAL2 is required to change a password or a phone");
  }
}

/** As in Auth, the user's other sign-ins end. */
async function setPassword(sql: ISql, { user, sessionId }: Caller, password: string): Promise<void> {
  if (await hasPassword(sql, user, password)) {
    throw new AuthError(422, "same_password", "New password should be different from the old password.");
  }
  await sql`
    update auth.users
    set encrypted_password = extensions.crypt(${password}, extensions.gen_salt('bf')), updated_at = now()
    where id = ${user.id}`;
  await sql`delete from auth.sessions where user_id = ${user.id} and id <> ${sessionId}`;
}

/** A key that is not given stays, and one that is null is removed. */
async function mergeMetadata(sql: ISql, user: User, data: z.output<typeof Metadata>): Promise<void> {
  const merged = Object.entries({ ...user.raw_user_meta_data, ...data }).filter(([key]) =>
    data[key] !== null
  );
  await sql`
    update auth.users set raw_user_meta_data = ${sql.json(Object.fromEntries(merged))}, updated_at = now()
    where id = ${user.id}`;
}
