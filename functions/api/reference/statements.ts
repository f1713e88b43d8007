/**
 * The reply to an uploaded statement is one of two reports, by its `source`. Generators handle a union badly,
 * so the published document has one object with the fields of both.
 */
import { type Document, fieldsOf, nameIn, type Schema, schemasOf } from "./schemas.ts";

/** The values that either of two enums has. */
function joinEnums(one: Schema = {}, other: Schema = {}): Schema {
  return { ...one, enum: [...new Set([...one.enum ?? [], ...other.enum ?? []])] };
}

/** The fields of `report` that `other` lacks, each marked with the source that gives it. */
function ownFields(source: string, report: Schema, other: Schema): Schema["properties"] {
  return Object.fromEntries(
    fieldsOf(report).filter(([name]) => !other.properties?.[name])
      .map(([name, field]) => [name, { ...field, description: `${field.description}. Only for ${source}` }]),
  );
}

export function joinStatementReports(document: Document): void {
  const schemas = schemasOf(document);
  const { SelcomStatementReport: selcom, BankStatementReport: bank } = schemas;
  schemas.StatementReport = {
    type: "object",
    properties: {
      ...selcom.properties,
      ...ownFields("SELCOM", selcom, bank),
      ...ownFields("BANK", bank, selcom),
      source: joinEnums(selcom.properties?.source, bank.properties?.source),
    },
    required: selcom.required?.filter((name) => bank.required?.includes(name)),
  };

  // Selcom's ignored lines have every field that the bank's have, so only the reasons need joining.
  const [kept, dropped] = [selcom, bank].map(({ properties }) => {
    const ignored: Schema | undefined = properties?.ignored;
    return nameIn(ignored?.items) ?? "";
  });
  const reason = joinEnums(schemas[kept].properties?.reason, schemas[dropped].properties?.reason);
  schemas[kept].properties = { ...schemas[kept].properties, reason };
  for (const name of ["SelcomStatementReport", "BankStatementReport", dropped]) delete schemas[name];
}
