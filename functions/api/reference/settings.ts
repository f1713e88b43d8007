/**
 * The routes treat the settings as a map, whose values are numbers or switches. A generated client needs one
 * type for each value, so the published document names them. A test compares these names with the database's.
 */
import { type Document, type Schema, schemasOf } from "./schemas.ts";

const KINDS: { schema: Schema; names: string }[] = [
  {
    schema: { type: "boolean", description: "A switch", example: false },
    names: "transfersEnabled payoutsPaused orderNotices staffNeedSecondFactor",
  },
  {
    schema: { type: "number", description: "An amount in Tanzanian shillings", example: 1000 },
    names: `
      platformFee selcomFee transferFee minTopUp maxTopUp minWithdrawal maxWithdrawal dailyWithdrawalLimit
      dailySpendLimit floatWarningLevel approvalThreshold dailyTopUpLimit maxBalance`,
  },
  {
    schema: { type: "number", description: "A share, from 0 to 100", example: 5 },
    names: "escrowFeePercent",
  },
  {
    schema: { type: "integer", description: "A duration in seconds", example: 600 },
    names: `
      cardHoldSeconds otpSeconds lookupTokenSeconds channelCoolingSeconds channelRecheckSeconds
      channelAddWindowSeconds collectionExpirySeconds collectionPollSeconds payoutPollSeconds
      checkoutExpirySeconds installmentGraceSeconds shipDeadlineSeconds autoReleaseSeconds`,
  },
  {
    schema: { type: "integer", description: "A count or a rate", example: 10 },
    names: `
      otpAttempts otpSendsPerTenMinutes otpFailuresPerDay maxChannels payoutMaxPolls bulkPayoutsPerMinute
      readsPerMinute movesPerMinute adminPerMinute consolePerMinute merchantPerMinute`,
  },
];

const MAY_BE_OFF = [
  "approvalThreshold",
  "dailyTopUpLimit",
  "maxBalance",
  "cardHoldSeconds",
  "channelAddWindowSeconds",
];

const SETTINGS = KINDS.flatMap(({ schema, names }) =>
  names.trim().split(/\s+/).map((name) => ({ name, schema }))
);

function inRequest(name: string, schema: Schema): Schema {
  return MAY_BE_OFF.includes(name)
    ? { ...schema, description: `${schema.description}. Null turns it off` }
    : schema;
}

function inReply(name: string, schema: Schema): Schema {
  if (!MAY_BE_OFF.includes(name)) return schema;
  return {
    ...schema,
    type: [schema.type ?? [], "null" as const].flat(),
    description: `${schema.description}, or null if it is off`,
  };
}

export function nameSettings(document: Document): void {
  const schemas = schemasOf(document);
  const fields = (describe: typeof inReply) =>
    Object.fromEntries(SETTINGS.map(({ name, schema }) => [name, describe(name, schema)]));
  schemas.Settings = {
    type: "object",
    properties: fields(inReply),
    required: SETTINGS.map(({ name }) => name),
  };

  const { properties, example } = schemas.UpdateSettingsRequest;
  schemas.UpdateSettingsRequest = {
    type: "object",
    properties: { ...properties, ...fields(inRequest) },
    example,
  };
}
