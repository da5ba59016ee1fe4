// Prints the folder that holds GitHub's published schema.
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";

console.log(dirname(fileURLToPath(import.meta.resolve("@octokit/graphql-schema"))));
