/** A column of dates. */
import { invalidField } from "../refusal.ts";
import { localTime } from "../time.ts";
import { clean } from "../typed.ts";
import type { Content, Conventions, Reading } from "./content.ts";

type Order = NonNullable<Conventions["dateOrder"]>;

/** How each month starts, in English and in Swahili. */
const MONTHS = [
  "jan",
  "feb",
  "ma[rc]",
  "apr",
  "may|mei",
  "jun",
  "jul",
  "aug|ago",
  "sep",
  "o[ck]t",
  "nov",
  "de[cs]",
]
  .map((start) => new RegExp(`^(?:${start})`, "i"));

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const TIME =
  /(?:T|,? )(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([AP]M)? ?(Z|UTC|GMT|EAT|[+-]\d\d(?::?\d\d)?)?$/i;
const DATES = [
  /^(?<year>\d{4})[-/.](?<month>\d\d?|[a-z]{3,9})[-/.](?<day>\d\d?)$/i,
  /^(?<year>20\d\d)(?<month>[01]\d)(?<day>[0-3]\d)$/,
  /^(?<day>\d\d?)(?:st|nd|rd|th)?[-/. ]*(?<month>[a-z]{3,9})[-/., ]*(?<year>\d{4}|\d\d)$/i,
  /^(?<month>[a-z]{3,9})\.?[- ](?<day>\d\d?)(?:st|nd|rd|th)?,?[- ](?<year>\d{4}|\d\d)$/i,
  // Nobody puts the month first between dots.
  /^(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4}|\d\d)$/,
  /^(?<day>\d\d?)(?<eitherWay>[-/])(?<month>\d\d?)[-/](?<year>\d{4}|\d\d)$/,
];

interface Parts {
  year: string;
  month: number;
  day: number;
  /** The day and the month are as written, and may be the other way round. */
  isEitherWay: boolean;
  time: RegExpExecArray | null;
}

function takeApart(cell: string): Parts | undefined {
  if (cell.length > 60) return undefined;
  const text = clean(cell).replace(WEEKDAY, "");
  const time = TIME.exec(text);
  const date = text.slice(0, time?.index);
  const found = DATES.find((pattern) => pattern.test(date))?.exec(date)?.groups;
  return found && {
    year: found.year.padStart(4, "20"),
    month: Number(found.month) || MONTHS.findIndex((name) => name.test(found.month)) + 1,
    day: Number(found.day),
    isEitherWay: found.eitherWay !== undefined,
    time,
  };
}

function orderOf(column: Map<string, Parts | undefined>): Order {
  const open = [...column].flatMap(([cell, parts]) => parts?.isEitherWay ? { cell, ...parts } : []);
  const dayFirst = open.find(({ day, month }) => day > 12 && month <= 12);
  const monthFirst = open.find(({ day, month }) => month > 12 && day <= 12);
  if (dayFirst && monthFirst) {
    throw invalidField(
      "dateOrder",
      `differs between "${dayFirst.cell}" and "${monthFirst.cell}". Write all dates one way`,
    );
  }
  const unclear = open.find(({ day, month }) => day !== month && day <= 12 && month <= 12);
  if (unclear && !dayFirst && !monthFirst) {
    throw invalidField(
      "dateOrder",
      `is needed, because "${unclear.cell}" could have the day or the month first. Add dateOrder=DMY or dateOrder=MDY`,
    );
  }
  return monthFirst ? "MDY" : "DMY";
}

const twoDigits = (value: number): string => String(value).padStart(2, "0");

function write({ year, month, day, isEitherWay, time }: Parts, order: Order): string | undefined {
  const date = [year, ...(isEitherWay && order === "MDY" ? [day, month] : [month, day]).map(twoDigits)].join(
    "-",
  );
  // A day beyond the month's end would roll over into the next.
  if (!/^(?:19|20)/.test(year) || !new Date(`${date}T00:00Z`).toJSON()?.startsWith(date)) return undefined;
  if (!time) return date;

  const [, hours, minutes, seconds = "00", half, zone = "EAT"] = time;
  const hour = half && Number(hours) <= 12 ? Number(hours) % 12 + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const offset = /EAT/i.test(zone)
    ? "+03:00"
    : /\d/.test(zone)
    ? `${zone.slice(0, 3)}:${zone.slice(3).slice(-2) || "00"}`
    : "Z";
  const at = new Date(`${date}T${twoDigits(hour)}:${minutes}:${seconds}${offset}`);
  return Number.isNaN(at.getTime()) ? undefined : localTime(at);
}

function reader(cells: string[], { dateOrder }: Conventions): (cell: string) => Reading {
  const column = new Map([...new Set(cells)].map((cell) => [cell, takeApart(cell)]));
  const order = dateOrder ?? orderOf(column);
  return (cell) => {
    const parts = column.get(cell);
    return (parts && write(parts, order)) ?? {
      problem: /^\d{5}(?:[.,]\d+)?$|^#+$/.test(cell)
        ? "is not a date; format the column as dates in the spreadsheet, and save it again"
        : "is not a date, such as 2026-12-20 or 20/12/2026",
    };
  };
}

/** As 2026-12-20, or 2026-12-20T10:30:45 in East Africa Time. */
export const dates: Content = { kind: "date", recognises: (cell) => takeApart(cell) !== undefined, reader };
