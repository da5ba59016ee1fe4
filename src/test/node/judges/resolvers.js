// Runs operations with graphql-js, and prints for each the resolvers that ran, with their arguments.
// It also prints every field that could run, whichever types the objects had.
// A list holds one object of every type that it can hold.
// Usage: node resolvers.js SCHEMA_FILE REQUESTS_FILE
import { readFileSync } from "node:fs";
import {
  buildSchema,
  getNamedType,
  getNullableType,
  getVariableValues,
  graphqlSync,
  isAbstractType,
  isLeafType,
  isListType,
  parse,
} from "graphql";
import { collectSubfields } from "graphql/execution/collectFields.js";

const schema = buildSchema(readFileSync(process.argv[2], "utf8"));
const requests = JSON.parse(readFileSync(process.argv[3], "utf8"));

function fieldResolver(source, args, ran, info) {
  const coordinate = `${info.parentType.name}.${info.fieldName}`;
  const path = [...source.path, info.path.key];
  ran.push({ coordinate, parents: source.parents, path, args });
  const type = getNamedType(info.returnType);
  if (isLeafType(type)) return 1;
  const types = isAbstractType(type) ? schema.getPossibleTypes(type) : [type];
  const objects = types.map(({ name }) => ({ __typename: name, parents: [...source.parents, coordinate], path }));
  return isListType(getNullableType(info.returnType)) ? objects : objects[ran.length % objects.length];
}

function reachable(query, variables) {
  const { definitions } = parse(query);
  const operation = definitions.find((it) => it.operation);
  const fragments = Object.fromEntries(definitions.filter((it) => it.typeCondition).map((it) => [it.name.value, it]));
  const { coerced } = getVariableValues(schema, operation.variableDefinitions, variables ?? {});
  const below = (type, nodes, above) =>
    [...collectSubfields(schema, fragments, coerced, type, nodes)].flatMap(([key, merged]) => {
      const field = type.getFields()[merged[0].name.value];
      if (!field) return [];
      const place = { parents: [...above.parents, `${type.name}.${field.name}`], path: [...above.path, key] };
      const returned = getNamedType(field.type);
      const types = isAbstractType(returned) ? schema.getPossibleTypes(returned) : [returned];
      const children = isLeafType(returned) ? [] : types.flatMap((each) => below(each, merged, place));
      return [`${place.parents} ${place.path}`, ...children];
    });
  return below(schema.getRootType(operation.operation), [operation], { parents: [], path: [] });
}

function run({ query, variables }) {
  const ran = [];
  const { errors = [] } = graphqlSync({
    schema,
    source: query,
    variableValues: variables,
    rootValue: { parents: [], path: [] },
    contextValue: ran,
    fieldResolver,
  });
  return { ran, reachable: reachable(query, variables), errors: errors.map((error) => error.message) };
}

console.log(JSON.stringify(requests.map(run)));
