/** The API's own CSV writer, so that one rule keeps formulas out of every file. */
import "./buffer.ts";

export { keptAsText, writeCsv } from "../../../functions/_shared/csv.ts";
