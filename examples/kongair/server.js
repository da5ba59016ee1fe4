// KongAir's GraphQL API: Apollo Server over HTTP and graphql-ws over WebSockets, both on loopback at /graphql.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { ApolloServer } from "@apollo/server";
import { ApolloServerPluginLandingPageDisabled } from "@apollo/server/plugin/disabled";
import { expressMiddleware } from "@as-integrations/express5";
import { makeExecutableSchema } from "@graphql-tools/schema";
import express from "express";
import { useServer } from "graphql-ws/use/ws";
import { WebSocketServer } from "ws";
import { clientsFor, resolvers } from "./resolvers.js";
import { startServices } from "./services.js";

const [port = "4000", issuer = "http://localhost:8180/realms/kongair"] = process.argv.slice(2);
const services = await startServices(issuer);
const typeDefs = readFileSync(new URL("schema.graphql", import.meta.url), "utf8");
const schema = makeExecutableSchema({ typeDefs, resolvers });

const apollo = new ApolloServer({
  schema,
  introspection: true,
  includeStacktraceInErrorResponses: false,
  plugins: [ApolloServerPluginLandingPageDisabled()],
});
await apollo.start();

const context = ({ req }) => clientsFor(services, req.headers.authorization);
const server = createServer(express().use("/graphql", express.json(), expressMiddleware(apollo, { context })));

useServer(
  {
    schema,
    context: ({ extra, connectionParams }) =>
      clientsFor(services, extra.request.headers.authorization ?? connectionParams?.authorization),
  },
  new WebSocketServer({ server, path: "/graphql" }),
);

server.listen(Number(port), "127.0.0.1", () => console.log(`listening on ${server.address().port}`));
