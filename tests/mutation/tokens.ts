/** Enough of a reader of SQL and PL/pgSQL to tell code from comments and strings, and one statement from the next. */
const TOKEN =
  /--.*|\/\*[^]*?\*\/|\be'(?:\\.|''|[^'])*'|'(?:''|[^'])*'|"[^"]*"|\d+(?:\.\d+)?|\w+(?:\.\w+)*|::|:=|[-+*/<>=~!@#%^&|?]+|\S/gi;

/** The tokens of a procedure's body, each with its place in the definition and the calls that it is inside. */
function bodyTokens(definition) {
  const opening = /^AS \$\w+\$|^RETURN |^BEGIN ATOMIC/m.exec(definition);
  const from = opening.index + opening[0].length;
  const body = definition.slice(from).replace(/\$\w+\$\s*$/, "");
  const tokens = [];
  let inside = [];
  for (const { 0: text, index } of body.matchAll(TOKEN)) {
    if (text.startsWith("--") || text.startsWith("/*")) continue;
    if (text === ")") inside = inside.slice(0, -1);
    tokens.push({ word: text.toLowerCase(), start: from + index, end: from + index + text.length, inside });
    if (text === "(") inside = [...inside, tokens.at(-2)?.word];
  }
  return tokens;
}

/**
 * The body in steps, each a list of tokens that run together. A step is a statement, or the head of an `if` or a
 * loop. The declarations are one step with `begin`, and a procedure in plain SQL is one step.
 */
export function stepsOf({ definition, language }) {
  const tokens = bodyTokens(definition);
  if (language === "sql") return [tokens];
  const steps = [[]];
  let [hasBegun, openCases] = [false, 0];
  for (const [index, token] of tokens.entries()) {
    const { word } = token;
    steps.at(-1).push(token);
    hasBegun ||= word === "begin";
    if (word === "case" && tokens[index - 1].word !== "end") openCases++;
    else if (word === "end" && openCases > 0) openCases--;
    const opensBlock = ["begin", "then", "else", "loop"].includes(word) && tokens[index - 1]?.word !== "end";
    if (hasBegun && (word === ";" || opensBlock && openCases === 0)) steps.push([]);
  }
  return steps.filter((step) => step.length > 0);
}
