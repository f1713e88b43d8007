import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { Noted } from "../../_shared/http/fields.ts";
import { needsApproval } from "../../_shared/http/waiting.ts";
import { parseAmount, readAmount } from "../../_shared/money.ts";

const Settings = z.record(z.string(), z.union([z.number(), z.boolean(), z.null()]))
  .meta({
    id: "Settings",
    example: { platformFee: 500, payoutsPaused: false, channelAddWindowSeconds: null },
  });

function numberIfWrittenAsOne(value: unknown): unknown {
  // JSON would carry an infinite number on as null, which means "off".
  if (typeof value === "number" && !Number.isFinite(value)) return String(value);
  if (typeof value !== "string" || value.length >= 60) return value;
  // A plain number is judged by its setting's own range and decimals.
  const plain = parseAmount(value);
  if (plain !== null) return Number(plain);
  const read = readAmount(value);
  return "amount" in read ? Number(read.amount) : value;
}

/** The database knows each setting's name and range. */
const Changes = Noted
  .catchall(z.unknown().transform(numberIfWrittenAsOne))
  .meta({ example: { platformFee: 700, note: "New tariff" } });

const read = endpoint({
  id: "getSettings",
  method: "GET",
  path: "/admin/settings",
  summary: "Get the settings",
  access: "staff",
  message: "Settings retrieved successfully",
  data: Settings,
  handle: ({ call }) => call("settings.list"),
});

const ranges = endpoint({
  id: "listSettingRanges",
  method: "GET",
  path: "/admin/settings/ranges",
  summary: "Get the values that each setting may take",
  access: "staff",
  message: "Ranges retrieved successfully",
  data: z.array(
    z.object({
      name: z.string().meta({ example: "platformFee" }),
      lowest: z.number().nullable().meta({ description: "Null for a switch" }),
      highest: z.number().nullable(),
      decimals: z.int(),
      mayBeOff: z.boolean().meta({ description: "Whether null turns it off" }),
    }).meta({ id: "SettingRange" }),
  ),
  handle: ({ call }) => call("settings.ranges"),
});

const change = endpoint({
  id: "updateSettings",
  method: "PATCH",
  path: "/admin/settings",
  summary: "Change some settings, all or nothing",
  access: "staff",
  body: Changes,
  mayWait: true,
  message: "Settings updated successfully",
  data: Settings,
  handle: ({ call, body: { note, ...changes } }) =>
    call("settings.change", { changes, note }).catch(async (error) => {
      // A pause does not wait for the changes that came with it.
      if (needsApproval(error) && changes.payoutsPaused === true) {
        await call("settings.change", { changes: { payoutsPaused: true }, note });
      }
      throw error;
    }),
});

export const endpoints = [read, ranges, change];
