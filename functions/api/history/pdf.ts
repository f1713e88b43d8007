import { en } from "../../_shared/messages/en.ts";
import { groupThousands } from "../../_shared/money.ts";
import { localTime } from "../../_shared/time.ts";
import { writePdf } from "./pdf-writer.ts";
import { COLORS, HEIGHT, Sheet, type Style, WIDTH } from "./sheet.ts";
import type { Statement } from "./statement.ts";

const LEFT = 40;
const RIGHT = WIDTH - 40;
const TOP = HEIGHT - 56;
const BOTTOM = 60;
const LINE = 11;
const DETAILS_X = 108;
const DETAILS_WIDTH = 215;
/** The right edges of money out, money in and the balance. */
const AMOUNT_EDGES = [RIGHT - 156, RIGHT - 81, RIGHT - 6];
/** More would let one long description cost a page. The CSV has all of it. */
const MOST_LINES = 5;

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

function day(time: string): string {
  const [year, month, date] = time.split(/[-T]/);
  return `${date} ${MONTHS[Number(month) - 1]} ${year}`;
}

const money = (amount: number) => groupThousands(amount.toFixed(2));

export function render(statement: Statement): Promise<BlobPart> {
  const sheet = new Sheet();
  drawTable(sheet, statement, drawSummary(sheet, statement, drawHeading(sheet, statement)));
  drawFooters(sheet);
  return writePdf(`Wallet statement for ${statement.holder}`, sheet.pages);
}

/** Each of these starts at a height on the page, and gives the height at which it ended. */
function drawHeading(sheet: Sheet, { holder, phone, walletId, first, last }: Statement): number {
  sheet.text("Hazina", LEFT, TOP, { size: 22, bold: true, color: COLORS.brand });
  sheet.text("Wallet statement", RIGHT, TOP, { size: 14, rightWithin: 200 });
  sheet.box(LEFT, TOP - 12, RIGHT - LEFT, 1.5, COLORS.brand);

  const moment = (time: string) => `${day(time)} ${time.slice(11)}`;
  sheet.text("PERIOD", RIGHT, TOP - 34, { size: 7, color: COLORS.faint, rightWithin: 200 });
  sheet.text(`${moment(first)} to ${moment(last)}`, RIGHT, TOP - 48, { size: 9, rightWithin: 210 });
  sheet.text("Amounts in Tanzanian shillings (TZS)", RIGHT, TOP - 61, {
    color: COLORS.faint,
    rightWithin: 200,
  });

  let y = TOP - 34;
  sheet.text("ACCOUNT HOLDER", LEFT, y, { size: 7, color: COLORS.faint });
  // A user who has given no name is shown as a masked phone, which proves nothing to a bank.
  const name = [!(phone && holder.includes("****")) && holder, phone && `+${phone}`].filter(Boolean).join(
    ", ",
  );
  for (const line of sheet.wrap(name, 280, 11).slice(0, MOST_LINES)) {
    sheet.text(line, LEFT, y -= 14, { size: 11 });
  }
  if (walletId) sheet.text(`Wallet ${walletId}`, LEFT, y - 13, { color: COLORS.faint });
  return y - 30;
}

function drawSummary(sheet: Sheet, { opening, moneyIn, moneyOut, closing }: Statement, y: number): number {
  const figures = {
    "OPENING BALANCE": opening,
    "MONEY IN": moneyIn,
    "MONEY OUT": moneyOut,
    "CLOSING BALANCE": closing,
  };
  sheet.box(LEFT, y - 46, RIGHT - LEFT, 46, COLORS.wash);
  Object.entries(figures).forEach(([label, amount], index) => {
    const edge = LEFT + (index + 1) * (RIGHT - LEFT) / 4 - 14;
    sheet.text(label, edge, y - 17, { size: 7, color: COLORS.faint, rightWithin: 110 });
    sheet.text(money(amount), edge, y - 34, { size: 12, bold: true, rightWithin: 110 });
  });
  return y - 66;
}

function drawAmounts(sheet: Sheet, y: number, cells: string[], style: Style): void {
  cells.forEach((cell, column) =>
    cell && sheet.text(cell, AMOUNT_EDGES[column], y, { ...style, rightWithin: 70 })
  );
}

function drawColumnHeads(sheet: Sheet, y: number): number {
  const style = { bold: true, color: COLORS.wash };
  sheet.box(LEFT, y - 20, RIGHT - LEFT, 20, COLORS.brand);
  sheet.text("Date", LEFT + 6, y - 13, style);
  sheet.text("Details", DETAILS_X, y - 13, style);
  drawAmounts(sheet, y - 13, ["Money out", "Money in", "Balance"], style);
  return y - 20;
}

function drawBalanceLine(sheet: Sheet, y: number, label: string, cells: string[]): number {
  sheet.box(LEFT, y - 20, RIGHT - LEFT, 20, COLORS.wash);
  sheet.text(label, DETAILS_X, y - 13, { bold: true });
  drawAmounts(sheet, y - 13, cells, { bold: true });
  return y - 20;
}

function drawTable(sheet: Sheet, statement: Statement, top: number): void {
  let balance = statement.opening;
  let y = drawBalanceLine(sheet, drawColumnHeads(sheet, top), "Opening balance", ["", "", money(balance)]);

  for (const row of statement.rows) {
    const items = statement.items[row.orderId ?? ""];
    const lines = [row.description, ...items ? [items] : []].flatMap((text) =>
      sheet.wrap(text, DETAILS_WIDTH)
    );
    if (lines.splice(MOST_LINES).length > 0) lines[MOST_LINES - 1] += "…";
    const height = (lines.length + 1) * LINE + 9;
    // A row is never split, and there is always room below it for the totals.
    if (y - height < BOTTOM + 40) {
      drawBalanceLine(sheet, y, "Carried forward", ["", "", money(balance)]);
      sheet.addPage();
      y = drawBalanceLine(sheet, drawColumnHeads(sheet, TOP + 16), "Brought forward", [
        "",
        "",
        money(balance),
      ]);
    }

    balance = row.balanceAfter;
    const amounts = row.direction === "DEBIT" ? [money(row.amount), ""] : ["", money(row.amount)];
    const status = { COMPLETED: "", PENDING: " · Pending", FAILED: " · Failed, refunded" }[row.status];
    const small = { size: 7.5, color: COLORS.faint };
    sheet.text(day(row.createdAt), LEFT + 6, y - 13);
    sheet.text(row.createdAt.slice(11), LEFT + 6, y - 13 - LINE, small);
    lines.forEach((line, index) => sheet.text(line, DETAILS_X, y - 13 - index * LINE));
    sheet.text(
      `${row.transactionRef} · ${en.titles[row.type]}${status}`,
      DETAILS_X,
      y - 13 - lines.length * LINE,
      small,
    );
    drawAmounts(sheet, y - 13, [...amounts, money(balance)], {});
    sheet.box(LEFT, y -= height, RIGHT - LEFT, 0.4, COLORS.rule);
  }

  y = drawBalanceLine(sheet, y, "Totals", [money(statement.moneyOut), money(statement.moneyIn), ""]);
  drawBalanceLine(sheet, y, "Closing balance", ["", "", money(statement.closing)]);
}

function drawFooters(sheet: Sheet): void {
  const { pages } = sheet;
  const style = { size: 7.5, color: COLORS.faint };
  pages.forEach((page, index) => {
    sheet.page = page;
    sheet.text(`Issued on ${day(localTime())}. Times are East Africa Time.`, LEFT, 36, style);
    sheet.text(`Page ${index + 1} of ${pages.length}`, RIGHT, 36, { ...style, rightWithin: 100 });
  });
}
