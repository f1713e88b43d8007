import { z } from "zod";
import { Channel } from "../../_shared/http/channels.ts";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { Id } from "../../_shared/http/fields.ts";
import { invalidPhone, type Refusals } from "../../_shared/http/refusals.ts";
import {
  createOtp,
  IssuedOtp,
  OTP_SENT,
  OtpAnswer,
  readOtp,
  sendingRefusals,
  verifyingRefusals,
} from "../../_shared/otp.ts";
import { Refusal } from "../../_shared/refusal.ts";
import { phoneRecentlyChanged, walletInactive } from "../wallet/refusals.ts";
import { findHolder, normalize, signLookup, verifyLookup } from "./lookup.ts";
import { Bank, Destination, Lookup, NewChannel, OtpToken } from "./schemas.ts";

const Prepared = z.object({ bank: z.string().nullable(), display: z.string(), tokenSeconds: z.number() });
const StartedDelete = z.object({ otp: IssuedOtp, channel: Channel });
const ChannelId = z.object({ channelId: Id });

const mayAddRefusals: Refusals = {
  ...walletInactive,
  ...phoneRecentlyChanged,
  PHONE_NOT_VERIFIED: [400, "Your phone number must be verified before adding a withdrawal channel."],
};

const lookupRefusals: Refusals = {
  ...invalidPhone,
  BANK_CODE_REQUIRED: [400, "Bank code is required for bank channels."],
  ACCOUNT_NOT_FOUND: [400, "Account not found. Please check the number and try again."],
  ACCOUNT_LOOKUP_FAILED: [400, "Could not verify account. Please check the details and try again."],
};

const noRoomRefusals: Refusals = {
  CHANNEL_ALREADY_ADDED: [400, "This destination is already an active withdrawal channel."],
  CHANNEL_LIMIT_REACHED: [400, "Maximum of {limit} withdrawal channels allowed."],
  CHANNEL_ADD_WINDOW_CLOSED: [400, "Withdrawal channel add window has closed."],
};

const deleteRefusals: Refusals = {
  CHANNEL_NOT_FOUND: [400, "Channel not found."],
  CHANNEL_NOT_ACTIVE: [400, "Only active channels can be deleted."],
};

const lookup = endpoint({
  id: "lookUpAccount",
  method: "POST",
  path: "/disbursement/channels/lookup",
  summary: "Find out whose account a number is",
  access: "user",
  rateGroup: "lookups",
  body: Destination,
  message: "Account verified successfully",
  data: Lookup,
  refusals: {
    ...mayAddRefusals,
    ...lookupRefusals,
    CHANNEL_ALREADY_ADDED: [400, "This destination is already added as a withdrawal channel."],
  },
  async handle(context) {
    const target = normalize(context.body);
    const { bank, display, tokenSeconds } = Prepared.parse(
      await context.call("channels.prepare_lookup", target),
    );
    const account = { channelType: target.type, destination: target.destination, bank };
    const { name } = await findHolder(context, account);
    return {
      accountHolderName: name,
      destinationDisplay: display,
      channelType: target.type,
      confirmationToken: await signLookup(context, account, name, tokenSeconds),
    };
  },
});

const add = endpoint({
  id: "startAddingChannel",
  method: "POST",
  path: "/disbursement/channels/add",
  summary: "Start adding a channel, which sends an OTP",
  access: "user",
  body: NewChannel,
  message: OTP_SENT,
  data: OtpToken,
  refusals: {
    ...mayAddRefusals,
    ...lookupRefusals,
    ...noRoomRefusals,
    ...sendingRefusals,
    CONFIRMATION_TOKEN_INVALID: [400, "Invalid confirmation token."],
    CONFIRMATION_TOKEN_EXPIRED: [400, "Confirmation token expired. Please look up the account again."],
    ACCOUNT_NAME_CHANGED: [400, "The account holder's name has changed. Please look up the account again."],
  },
  async handle(context) {
    const target = normalize(context.body);
    const { bank, display } = Prepared.parse(await context.call("channels.prepare_add", target));
    const account = { channelType: target.type, destination: target.destination, bank };
    const name = await verifyLookup(context, account, context.body.confirmationToken);
    const { name: nameNow, isOnOwnNetwork } = await findHolder(context, account);
    if (nameNow !== name) throw new Refusal("ACCOUNT_NAME_CHANGED");

    const otp = createOtp(context);
    const issued = IssuedOtp.parse(
      await context.call("channels.add", { ...target, holderName: name, isOnOwnNetwork, code: otp.argument }),
    );
    return { otpToken: await otp.deliver(issued, "addChannelCode", { to: display, name }) };
  },
});

const confirmAdd = endpoint({
  id: "confirmAddingChannel",
  method: "POST",
  path: "/disbursement/channels/add/confirm",
  summary: "Finish adding a channel with its OTP",
  access: "user",
  query: OtpAnswer,
  body: OtpAnswer,
  message: "Channel added successfully",
  data: Channel,
  refusals: {
    ...mayAddRefusals,
    ...noRoomRefusals,
    ...verifyingRefusals,
    CHANNEL_NO_LONGER_VALID: [400, "This channel is no longer valid. Please add it again."],
  },
  handle: (context) => context.call("channels.confirm_add", readOtp(context)),
});

const list = endpoint({
  id: "listChannels",
  method: "GET",
  path: "/disbursement/channels",
  summary: "List my channels",
  access: "user",
  message: "Channels retrieved successfully",
  data: z.array(Channel),
  handle: ({ call }) => call("channels.list"),
});

const startDelete = endpoint({
  id: "startDeletingChannel",
  method: "DELETE",
  path: "/disbursement/channels/{channelId}",
  summary: "Start deleting a channel, which sends an OTP",
  access: "user",
  params: ChannelId,
  message: OTP_SENT,
  data: OtpToken,
  refusals: {
    ...deleteRefusals,
    ...sendingRefusals,
    PHONE_NOT_VERIFIED: [400, "Your phone number must be verified to delete a withdrawal channel."],
  },
  async handle(context) {
    const otp = createOtp(context);
    const { otp: issued, channel } = StartedDelete.parse(
      await context.call("channels.start_delete", { id: context.params.channelId, code: otp.argument }),
    );
    const values = { to: channel.destinationDisplay, name: channel.accountHolderName };
    return { otpToken: await otp.deliver(issued, "deleteChannelCode", values) };
  },
});

const confirmDelete = endpoint({
  id: "confirmDeletingChannel",
  method: "DELETE",
  path: "/disbursement/channels/{channelId}/confirm",
  summary: "Finish deleting a channel with its OTP",
  access: "user",
  params: ChannelId,
  query: OtpAnswer,
  body: OtpAnswer,
  message: "Channel deleted successfully",
  refusals: {
    ...deleteRefusals,
    ...verifyingRefusals,
    OTP_CHANNEL_MISMATCH: [400, "OTP does not match this channel."],
  },
  handle: (context) =>
    context.call("channels.confirm_delete", { id: context.params.channelId, ...readOtp(context) }),
});

const banks = endpoint({
  id: "listBanks",
  method: "GET",
  path: "/disbursement/banks",
  summary: "List the banks that can be paid",
  access: "user",
  message: "Banks retrieved successfully",
  data: z.array(Bank),
  handle: ({ call }) => call("channels.list_banks"),
});

export const endpoints = [lookup, add, confirmAdd, list, startDelete, confirmDelete, banks];
