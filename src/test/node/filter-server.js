// Executes any schema with graphql-js, on data that depends only on where it is asked for.
// A field throws if `extensions.deny` has its site; `extensions.ran` in the reply lists the sites that were resolved.
// Usage: node filter-server.js SCHEMA_FILE
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { buildSchema, graphqlSync, isAbstractType, isLeafType, isListType, isNonNullType } from "graphql";

const schema = buildSchema(readFileSync(process.argv[2], "utf8"));
const dice = (text, sides) => createHash("sha256").update(text).digest().readUInt16BE() % sides;

function make(type, place, object) {
  if (!isNonNullType(type) && object.path.length > 1 && dice(`null ${place}`, 8) === 0) return null;
  const inner = isNonNullType(type) ? type.ofType : type;
  if (isListType(inner)) {
    const length = object.path.length > 1 ? dice(place, 3) : 6;
    return Array.from({ length }, (_, index) => make(inner.ofType, `${place}[${index}]`, object));
  }
  if (isLeafType(inner)) return { Int: dice(place, 1000), Boolean: true }[inner.name] ?? place;
  const choices = isAbstractType(inner) ? schema.getPossibleTypes(inner) : [inner];
  return { ...object, place, __typename: choices[dice(place, choices.length)].name };
}

function fieldResolver(source, args, { deny, ran }, info) {
  const coordinates = [...source.coordinates, `${info.parentType.name}.${info.fieldName}`];
  const path = [...source.path, info.path.key];
  const site = `${coordinates.join(" ")} at ${path.join(".")}`;
  if (deny.includes(site)) throw new Error("denied");
  ran.push(site);
  const place = `${source.place}/${info.fieldName}${Object.values(args).join()}`;
  return make(info.returnType, place, { coordinates, path });
}

const server = createServer(async (request, response) => {
  const { query, variables, operationName, extensions } = await json(request);
  const contextValue = { deny: extensions?.deny ?? [], ran: [] };
  const result = graphqlSync({
    schema,
    source: query,
    operationName,
    variableValues: variables,
    rootValue: { coordinates: [], path: [], place: "" },
    contextValue,
    fieldResolver,
  });
  response.setHeader("content-type", "application/json");
  response.end(JSON.stringify({ ...result, extensions: { ran: contextValue.ran } }));
});
server.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}/graphql`));
