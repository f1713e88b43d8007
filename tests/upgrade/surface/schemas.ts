/** Whether one JSON Schema can take the place of another, in a request or in a reply. */

const TYPES = ["object", "array", "string", "number", "boolean", "null"];
const FLOORS = ["minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties"];
const CEILINGS = ["maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties"];
const RULES = ["pattern", "format", "multipleOf", "uniqueItems"];

/** Follows a `$ref` within the document. */
export function resolve(node, document) {
  if (!node?.$ref) return node;
  const { $ref, ...beside } = node;
  const target = $ref.split("/").slice(1).reduce((parent, key) => parent?.[key], document);
  if (!target) throw new Error(`${$ref} leads nowhere`);
  return { ...resolve(target, document), ...beside };
}

const merge = (one, other) => ({
  ...one,
  ...other,
  properties: { ...one.properties, ...other.properties },
  required: [...one.required ?? [], ...other.required ?? []],
});

const typeOf = (value) => value === null ? "null" : Array.isArray(value) ? "array" : typeof value;

/** A schema without references or combinations: a list of plain schemas, of which a value must fit one. */
function expand(schema, document) {
  if (schema === false) return [];
  const { allOf = [], anyOf, oneOf, ...own } = resolve(schema === true ? {} : schema, document);
  const parts = [
    ...allOf.map((part) => expand(part, document)),
    ...[anyOf, oneOf].filter(Boolean).map((choices) => choices.flatMap((part) => expand(part, document))),
  ];
  return parts.reduce((all, part) => all.flatMap((one) => part.map((other) => merge(other, one))), [own]);
}

/** The same list with one type to each member, and with the listed values of each type in one member. */
function shapesOf(schema, document) {
  const shapes = [];
  for (const plain of expand(schema, document)) {
    const values = "const" in plain ? [plain.const] : plain.enum;
    for (const type of [plain.type ?? TYPES].flat()) {
      const listed = values?.filter((value) => typeOf(value) === type.replace("integer", "number"));
      const sibling = listed && shapes.find((shape) => shape.type === type && shape.enum);
      if (sibling) sibling.enum.push(...listed);
      else if (listed?.length !== 0) shapes.push({ ...plain, type, enum: listed });
    }
  }
  return shapes;
}

const isWithin = (inner, outer) =>
  inner.type === outer.type || (inner.type === "integer" && outer.type === "number");
const nameTypes = (shapes) => [...new Set(shapes.map(({ type }) => type))].join(" or ") || "nothing";
const fewest = (lists) => lists.reduce((best, list) => list.length < best.length ? list : best);
const lostValues = (was, now) =>
  now.enum ? (was.enum ?? []).filter((value) => !now.enum.includes(value)) : [];

export class SchemaComparer {
  #underWay = new Set();

  constructor(wasDocument, nowDocument) {
    Object.assign(this, { wasDocument, nowDocument });
  }

  /** Whatever was accepted must still be, and must mean the same. */
  request(was, now, place) {
    return this.#compare(was, now, (olds, news) =>
      olds.flatMap((old) => {
        const heirs = news.filter((shape) => isWithin(old, shape));
        if (heirs.length === 0) return [`${place} took ${nameTypes(olds)}, and takes ${nameTypes(news)}`];
        return fewest(heirs.map((heir) => [...this.#narrowings(old, heir, place)]));
      }));
  }

  /** Whatever was given must still be, and nothing may be given that an old program could not read. */
  reply(was, now, place) {
    return this.#compare(was, now, (olds, news) => {
      const closest = (pairs) =>
        pairs.length === 0
          ? [`${place} was ${nameTypes(olds)}, and is ${nameTypes(news)}`]
          : fewest(pairs.map(([old, shape]) => [...this.#losses(old, shape, place)]));
      const pairs = olds.flatMap((old) => news.filter((it) => isWithin(it, old)).map((it) => [old, it]));
      // A value that could be anything, or null, may stop being so.
      const promised = olds.length >= TYPES.length ? [] : olds.filter(({ type }) => type !== "null");
      return [...promised, ...news].flatMap((shape) => closest(pairs.filter((pair) => pair.includes(shape))));
    });
  }

  /** A schema may contain itself, so a pair that is already being compared is not entered again. */
  #compare(was = true, now = true, compareShapes) {
    const pair = JSON.stringify([was, now]);
    if (this.#underWay.has(pair)) return [];
    this.#underWay.add(pair);
    const problems = compareShapes(shapesOf(was, this.wasDocument), shapesOf(now, this.nowDocument));
    this.#underWay.delete(pair);
    return [...new Set(problems)];
  }

  *#narrowings(was, now, place) {
    for (const value of lostValues(was, now)) yield `${place} no longer takes ${JSON.stringify(value)}`;
    if (now.enum && !was.enum && was.type !== "null") yield `${place} now takes only ${now.enum.join(", ")}`;

    const tightened = [
      ...FLOORS.filter((key) => now[key] > (was[key] ?? -Infinity)),
      ...CEILINGS.filter((key) => now[key] < (was[key] ?? Infinity)),
      ...RULES.filter((key) => key in now && now[key] !== was[key]),
      ..."default" in was && JSON.stringify(was.default) !== JSON.stringify(now.default) ? ["default"] : [],
    ];
    for (const key of tightened) {
      yield `${place} had ${key} ${was[key] ?? "unset"}, and has ${now[key] ?? "none"}`;
    }

    if (was.type === "array") yield* this.request(was.items, now.items, `${place}[]`);
    if (was.type !== "object") return;
    for (const [name, field] of Object.entries(was.properties ?? {})) {
      if (now.properties?.[name]) yield* this.request(field, now.properties[name], `${place}.${name}`);
      else yield `${place}.${name} was removed`;
    }
    for (const name of now.required ?? []) {
      if (!was.required?.includes(name)) yield `${place}.${name} is newly required`;
    }
    yield* this.request(was.additionalProperties, now.additionalProperties, `${place}.*`);
  }

  *#losses(was, now, place) {
    for (const value of lostValues(was, now)) yield `${place} is never ${JSON.stringify(value)} any more`;
    if (was.format && was.format !== now.format) yield `${place} is no longer a ${was.format}`;

    if (was.type === "array") yield* this.reply(was.items, now.items, `${place}[]`);
    if (was.type !== "object") return;
    for (const [name, field] of Object.entries(was.properties ?? {})) {
      if (!now.properties?.[name]) {
        yield `${place}.${name} was removed`;
        continue;
      }
      if (was.required?.includes(name) && !now.required?.includes(name)) {
        yield `${place}.${name} became optional`;
      }
      yield* this.reply(field, now.properties[name], `${place}.${name}`);
    }
    if (was.additionalProperties) {
      yield* this.reply(was.additionalProperties, now.additionalProperties, `${place}.*`);
    }
  }
}
