import { CSV_TYPE } from "../../_shared/http/fields.ts";
import type { Statement } from "./statement.ts";

interface Format {
  type: string;
  /** Keeps the work well inside an edge function's two seconds of CPU. */
  mostRows: number;
  /** Loaded when asked for, so that no other request waits for these libraries. */
  load(): Promise<{ render(statement: Statement): BlobPart | Promise<BlobPart> }>;
}

export const FORMATS: Record<"CSV" | "PDF", Format> = {
  CSV: { type: CSV_TYPE, mostRows: 5000, load: () => import("./csv.ts") },
  PDF: { type: "application/pdf", mostRows: 500, load: () => import("./pdf.ts") },
};
