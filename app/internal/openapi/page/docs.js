// Draws the OpenAPI document, with a form to try each route. All text goes in as text nodes.

let schemas = {};

function el(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

const note = (text) => text && el("small", {}, text);

// lazy makes a disclosure that builds its content when first opened, as schemas may hold themselves.
function lazy(summary, build) {
  const details = el("details", {}, el("summary", {}, ...summary));
  details.addEventListener("toggle", () => details.append(...build().filter(Boolean)), { once: true });
  return details;
}

const nameOf = (schema) => (schema.allOf?.[0] ?? schema).$ref?.split("/").pop();

function typeOf(schema) {
  if (schema.items) return `list of ${typeOf(schema.items)}`;
  return nameOf(schema)?.split(".").pop() ?? schema.enum?.join(" | ") ?? schema.format ?? schema.type;
}

function fields(name) {
  const rows = Object.entries(schemas[name].properties).map(([field, schema]) => {
    const title = [el("code", {}, field), ` ${typeOf(schema)}`, note(schema.description)];
    const inner = nameOf(schema.items ?? schema);
    return el("li", {}, ...(inner ? [lazy(title, () => [fields(inner)])] : title));
  });
  return el("ul", {}, ...rows);
}

// blank returns a value to start a request body from.
function blank(schema, depth = 0) {
  const name = nameOf(schema);
  if (name && depth > 3) return {};
  if (name) return Object.fromEntries(Object.entries(schemas[name].properties).map(([field, s]) => [field, blank(s, depth + 1)]));
  if (schema.format?.endsWith("int64")) return "0";
  return schema.enum?.[0] ?? { array: [], object: {}, integer: 0, boolean: false }[schema.type] ?? "";
}

function control({ name, required, schema, description }) {
  const choices = schema.enum ?? (schema.type === "boolean" && ["true", "false"]);
  const input = choices
    ? el("select", { name }, ...["", ...choices].map((choice) => new Option(choice)))
    : el("input", { name, required, placeholder: typeOf(schema), spellcheck: false, autocapitalize: "off" });
  return el("label", {}, el("code", {}, name), input, note(description));
}

// The URL is relative to this page, so it works behind a proxy that adds a prefix.
function urlOf(path, parameters, values) {
  const url = new URL("." + path.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(values.get(name))), location.href);
  for (const { name, in: place } of parameters) {
    if (place === "query" && values.get(name)) url.searchParams.set(name, values.get(name));
  }
  return url;
}

const quoted = (text) => `'${String(text).replaceAll("'", `'\\''`)}'`;

async function send(url, body) {
  try {
    const response = await fetch(url, { method: body === undefined ? "GET" : "POST", body });
    let text = await response.text();
    if (response.headers.get("Content-Type")?.includes("json")) text = JSON.stringify(JSON.parse(text), null, 2);
    return `${response.status} ${response.statusText}\n${text}`;
  } catch (error) {
    return `The node did not answer: ${error.message}`;
  }
}

const bodyOf = (holder) => holder?.content["application/json"].schema;

function trial(path, { parameters = [], requestBody }) {
  const body = requestBody && el("textarea", {
    ariaLabel: "Request body", spellcheck: false, value: JSON.stringify(blank(bodyOf(requestBody)), null, 2),
  });
  const command = el("pre", {});
  const answer = el("pre", { tabIndex: 0, role: "status" });
  const form = el("form", {}, ...parameters.map(control), body, el("button", {}, "Send"), command, answer);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const url = urlOf(path, parameters, new FormData(form));
    command.textContent = `curl ${quoted(url)}` + (body ? ` --data ${quoted(body.value)}` : "");
    answer.textContent = "Waiting for the node…";
    answer.textContent = await send(url, body?.value);
  });
  return form;
}

function route(path, verb, operation) {
  const title = [el("span", { className: "verb" }, verb.toUpperCase()), el("code", {}, path), note(operation.description)];
  const shape = (label, holder) => holder && lazy([label], () => [fields(nameOf(bodyOf(holder)))]);
  const details = lazy(title, () => [
    el("p", {}, "Over gRPC: ", el("code", {}, operation["x-grpc"])),
    trial(path, operation),
    shape("Fields of the request", operation.requestBody),
    shape("Fields of the answer", operation.responses[200]),
  ]);
  return Object.assign(details, { id: operation.operationId });
}

function draw(api) {
  schemas = api.components.schemas;
  const groups = new Map();
  const add = (group, entry) => groups.set(group, [...(groups.get(group) ?? []), entry]);
  const isOwn = ([path]) => path.startsWith("/wowbridge/");
  for (const [path, verbs] of Object.entries(api.paths).sort((a, b) => isOwn(b) - isOwn(a))) {
    for (const [verb, operation] of Object.entries(verbs)) add(operation.tags[0], route(path, verb, operation));
  }
  for (const [group, pattern] of [["messages", /^wowbridge.*\.Msg\w+$/], ["events", /^wowbridge.*\.Event\w+$/]]) {
    for (const name of Object.keys(schemas).filter((name) => pattern.test(name))) {
      add(group, lazy([el("code", {}, name), note(schemas[name].description)], () => [fields(name)]));
    }
  }
  const sections = [...groups].map(([group, entries]) => el("section", {}, el("h2", {}, group), ...entries));
  document.getElementById("sections").append(...sections);
  document.getElementById("find").addEventListener("input", ({ target }) => {
    for (const section of sections) {
      const entries = [...section.querySelectorAll(":scope > details")];
      for (const entry of entries) entry.hidden = !entry.firstChild.textContent.toLowerCase().includes(target.value.toLowerCase());
      section.hidden = entries.every((entry) => entry.hidden);
    }
  });
}

const about = document.getElementById("about");
try {
  const api = await (await fetch("openapi.json")).json();
  draw(api);
  about.textContent = api.info.description;
} catch (error) {
  about.textContent = `The document could not be loaded: ${error.message}`;
}
