// Runs operations with graphql-js, and prints for each the resolvers that ran, with their arguments.
// A list holds one object of every type that it can hold.
// Usage: node resolvers.js SCHEMA_FILE REQUESTS_FILE
import { readFileSync } from "node:fs";
import {
  buildSchema,
  getNamedType,
  getNullableType,
  graphqlSync,
  isAbstractType,
  isLeafType,
  isListType,
} from "graphql";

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
  return { ran, errors: errors.map((error) => error.message) };
}

console.log(JSON.stringify(requests.map(run)));
